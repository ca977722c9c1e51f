import shutil

import pytest

from support.shell import Job, Terminal, eventually

# For each shell, its flags and a line that loads the script and has `lutrace` print its words.
SHELLS = {
    "bash": ("--norc", 'source _lutrace; lutrace() { echo "<$*>"; }'),
    "zsh": ("-f", 'fpath=($PWD $fpath); autoload -U compinit; compinit -u -D; lutrace() { echo "<$*>" }'),
    "tcsh": ("-f", """source _lutrace; alias lutrace 'echo "<\\!*>"'"""),
}
LINES = {
    "conf\t--dr\teg\t": "conformance --driver egl",
    "check --driver rec\tgo\tba\t--html ha\t": "check --driver recorded good.lutrace bad.lutrace --html hangs.jsonl",
    "replay --driver ref\tgo\t-o ba\t": "replay --driver reference good.lutrace -o bad.lutrace",
    "diff go\tba\t": "diff good.lutrace bad.lutrace",
    "drivers os\t": "drivers osmesa",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes(folder, command_line, shell):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (folder / "_lutrace").write_text(command_line("--print-completion", shell).stdout)
    flag, setup = SHELLS[shell]
    environment = {"HISTFILE": "history", "INPUTRC": "/dev/null", "TERM": "xterm"}
    with Terminal() as terminal:
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal.device)
        # To open a terminal makes it the controlling one, without which tcsh edits no line.
        with Job("sh", "-c", f"exec {shell} {flag} -i <>$(tty)", env=environment, **streams):
            terminal.type(f"{setup}\n")
            for number, keys in enumerate(LINES, 1):
                terminal.type(f"lutrace {keys}\n")
                eventually(lambda count=number: terminal.text().count(">\r\n") == count)
        assert [line for line in LINES.values() if f"<{line}>" not in terminal.text()] == []
