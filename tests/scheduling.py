"""Keeps two cores busy to the end of the run: long files go first, and one worker of three opens no browser.

A browser test spends much of its time waiting, which that worker fills.
"""

import pytest
from xdist.scheduler import LoadFileScheduling

_BROWSER = "tests/browser/"
_LONGEST_FIRST = (_BROWSER, "tests/test_docs.py", "tests/search/", "tests/mixed/", "tests/week/", "")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [item.nodeid.startswith(start) for start in _LONGEST_FIRST].index(True))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    return _Scheduling(config, log) if config.option.dist == "loadfile" else None


class _Scheduling(LoadFileScheduling):
    def _assign_work_unit(self, node):
        if self.nodes.index(node) >= max(2, self.numnodes - 1):
            file = next((file for file in self.workqueue if not file.startswith(_BROWSER)), None)
            if file is None:
                return node.shutdown()
            self.workqueue.move_to_end(file, last=False)
        return super()._assign_work_unit(node)
