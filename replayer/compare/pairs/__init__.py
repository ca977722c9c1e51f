"""A diff call by call: which calls of two traces are a pair, and how the two of a pair differ.

preparations            the calls that are left out between a capture and a recording
sides                   one trace, as it runs on the model
pairing                 the counterpart of each call
changed_calls           how the arguments of a pair differ
result_against_result   how its results differ
verdicts                whether that is a fault, or follows from changed calls
changes                 the changed, added and missing calls, as a report has them
"""

__all__: list[str] = []
