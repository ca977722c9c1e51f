"""Holds results against the reference or against each other, and gathers what differs into a `Report`.

trace_against_reference     check, with its `warnings` and `refusals`
trace_against_trace         diff, call by call; pairs/, alignment/ and objects/ do the work
timing/, screenshots        diff by states, and by screenshots
leaving_out                 the calls that any diff ignores
call_against_reference,
stretch_against_reference,
pixels                      whether results are allowed, which both verbs ask
findings/                   how a report is filled
report, grouping,
pictures, sightings         what a report holds
"""

__all__: list[str] = []
