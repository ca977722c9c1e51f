import itertools

import pytest

from lutrace.replayer import viewer
from support.browser import Viewer


@pytest.fixture(scope="module")
def tab(browser):
    return Viewer(browser.new_page())


@pytest.fixture
def show(tab, tmp_path):
    """Opens a trace's page. The test fails if the page complains of anything."""
    numbers = itertools.count()

    def opened(trace, report=None, size=(1400, 900), **part):
        path = tmp_path / f"{next(numbers)}.html"
        page = viewer.render(viewer.follow(viewer.excerpt_of(trace, **part)), report, "A comparison")
        path.write_bytes(b"".join(page))
        tab.page.set_viewport_size({"width": size[0], "height": size[1]})
        return tab.open(path)

    tab.complaints.clear()
    yield opened
    assert tab.complaints == []
