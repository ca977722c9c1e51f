import pytest

from lutrace.replayer.drivers.crashes import caught_by_ctypes, exception_name


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ("access violation writing 0x0000000000000000", "EXCEPTION_ACCESS_VIOLATION"),
        ("stack overflow", "EXCEPTION_STACK_OVERFLOW"),
        ("stack over/underflow", "EXCEPTION_FLT_STACK_CHECK"),
        ("privileged instruction", "EXCEPTION_PRIV_INSTRUCTION"),
    ],
)
def test_the_words_of_ctypes_name_an_exception(words, name):
    assert exception_name(caught_by_ctypes(OSError(f"exception: {words}"))) == name


def test_other_errors_are_no_crashes():
    assert caught_by_ctypes(OSError(28, "No space left on device")) is None
    assert caught_by_ctypes(ValueError("exception: access violation")) is None
