import shutil

import pytest

import lutrace
from lutrace.formats import Driver, Header, LutraceError
from lutrace.replayer.baselines import Baseline
from support import ROOT, TRACES, cli, load, read_back, trace_of

ENTRY = '[[known]]\ndriver = "acme"\ncontext = 1\nreason = "filed with the vendor"\n'


def recording(*outs):
    calls = [
        each
        for number, out in enumerate(outs, 1)
        for each in (load("10203040", context=number), read_back(4, context=number, error=0, out=bytes.fromhex(out)))
    ]
    return trace_of(*calls, header=Header(Driver(renderer="acme (build 17)")))


def test_ci_fails_on_what_is_new_and_on_what_has_gone(tmp_path):
    def check(*outs, update=False):
        lutrace.write(tmp_path / "a.lutrace", recording(*outs))
        return cli("check", "a.lutrace", "--baseline", "known.toml", *["--update-baseline"] * update, cwd=tmp_path)

    assert check("30201040", "10203040").returncode == 2
    assert check("30201040", "10203040", update=True).returncode == 0
    baseline = tmp_path / "known.toml"
    baseline.write_text(baseline.read_text().replace('reason = "red and blue are swapped"', 'reason = "ours"'))
    assert check("30201040", "10203040").returncode == 0
    assert check("30201040", "77777777").returncode == 1
    assert check("77777777", "10203040").returncode == 1
    assert "no longer occurs" in check("10203040", "10203040").stdout
    assert check("30201040", "77777777", update=True).returncode == 0
    assert [entry.reason for entry in Baseline(baseline).entries] == ["ours", "values are always 0.467"]


def test_entries_for_other_drivers_neither_apply_nor_go(tmp_path):
    (tmp_path / "known.toml").write_text(ENTRY.replace("acme", "other"))
    baseline, report = Baseline(tmp_path / "known.toml"), lutrace.check(recording("30201040"))
    baseline.apply([report])
    assert (report.status, report.stale) == (1, [])
    baseline.update([report])
    assert [entry.driver for entry in Baseline(tmp_path / "known.toml").entries] == ["other", "acme"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_baseline_saved_on_windows(tmp_path, encoding):
    (tmp_path / "known.toml").write_bytes(f"\n{ENTRY}\n".replace("\n", "\r\n").encode(encoding))
    report = lutrace.check(recording("30201040"))
    Baseline(tmp_path / "known.toml").apply([report])
    assert (report.status, report.differences[0].known) == (0, "filed with the vendor")


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("context", "contxt", "line 7: unknown key 'contxt'; did you mean context?"),
        ("= 1", '= "one"', "line 7: context must be a whole number"),
        ("context = 1", 'kind = "outptu"', "line 7: unknown kind 'outptu'; did you mean output?"),
        ('reason = "filed with the vendor"', "", "line 5: this entry needs a reason"),
        ("known", "knwon", "line 5: unknown key 'knwon'; did you mean known?"),
        ('"acme"', "acme", "line 6"),
    ],
)
def test_a_mistake_names_its_line(tmp_path, right, wrong, message):
    (tmp_path / "known.toml").write_text(ENTRY + ENTRY.replace(right, wrong))
    with pytest.raises(LutraceError) as raised:
        Baseline(tmp_path / "known.toml")
    assert message in str(raised.value)


def test_baseline_version_1_still_applies(tmp_path):
    shutil.copy(ROOT / "tests" / "fixtures" / "version-1.toml", tmp_path)
    shutil.copy(TRACES / "mesa-7.0.4" / "sub-table.lutrace", tmp_path)
    done = cli("check", tmp_path / "sub-table.lutrace", "--baseline", tmp_path / "version-1.toml")
    assert (done.returncode, "4 known" in done.stdout) == (0, True)


@pytest.mark.parametrize(("listed", "status"), [(0, 1), (1, 0), (5, 0)])
def test_on_a_driver_an_entry_covers_fewer_consequences_but_not_more(tmp_path, faulty_driver, listed, status):
    lutrace.write(tmp_path / "a.lutrace", trace_of(load("10203040"), read_back(4), read_back(4)))
    entry = f'lutrace = 1\n[[known]]\ndriver = "faulty"\nreason = "filed"\nconsequences = {listed}\n'
    (tmp_path / "known.toml").write_text(entry)
    options = "--driver", f"osmesa:{faulty_driver}", "--no-probe", "--baseline", "known.toml"
    assert cli("check", "a.lutrace", *options, cwd=tmp_path).returncode == status


@pytest.mark.parametrize("cause", ["the driver swaps red and blue", "swaps-red-and-blue"])
def test_an_entry_still_covers_a_result_whose_cause_others_contradict(tmp_path, cause):
    (tmp_path / "known.toml").write_text(f'{ENTRY}cause = "{cause}"\n')
    reports = [lutrace.check(recording(out, "10203040")) for out in ("30201040", "20103040")]
    for report in reports:
        Baseline(tmp_path / "known.toml").apply([report])
    assert [(report.differences[0].cause, report.status) for report in reports] == [(None, 0), (None, 1)]


def test_a_pattern_in_an_entry_covers_other_constants_and_nothing_else(tmp_path):
    def shifted(by):
        entries = bytes(range(10, 202, 3))
        return lutrace.check(trace_of(load(entries), read_back(64, error=0, out=entries[by:] + entries[:by])))

    baseline = Baseline(tmp_path / "known.toml", missing_ok=True)
    baseline.update([shifted(4)])
    assert [entry.pattern for entry in baseline.entries] == ["entries are shifted down by *"]
    reports = [shifted(8), shifted(1)]
    for report in reports:
        baseline.apply([report])
    assert [report.status for report in reports] == [0, 1]
