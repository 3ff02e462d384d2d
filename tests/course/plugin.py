"""Add a notebook's claims, solutions and sliders to nbval's run of it, in the same kernel."""

import tempfile
from functools import partial
from queue import Empty

import pytest

from tests.course import hidden


class StepFailed(Exception):
    pass


class StepItem(pytest.Item):
    def __init__(self, *, step, **options):
        super().__init__(**options)
        self.step = step

    def runtest(self):
        kernel, timeout = self.parent.kernel, self.config.option.nbval_cell_timeout
        request = kernel.kc.execute(
            self.step.code, store_history=False, allow_stdin=False, stop_on_error=False
        )
        try:
            while (reply := kernel.kc.get_shell_msg(timeout=timeout))["parent_header"].get(
                "msg_id"
            ) != request:
                pass
            kernel.await_idle(request, timeout)
        except Empty:
            kernel.interrupt()
            raise StepFailed(f"No answer in {timeout:g} seconds.") from None
        if reply["content"]["status"] != "ok":
            raise StepFailed("\n".join(reply["content"].get("traceback", ["Aborted."])))

    def repr_failure(self, excinfo):
        if isinstance(excinfo.value, StepFailed):
            return str(excinfo.value)
        return super().repr_failure(excinfo)

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}::{self.name}"


def _is_notebook(node):
    return isinstance(node, pytest.File) and node.path.suffix == ".ipynb"


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if _is_notebook(collector) and report.passed and report.result:  # --lf leaves none
        code_cells, items = iter(report.result), []
        for cell in collector.nb.cells:
            if cell.cell_type == "code":
                items.append(next(code_cells))
            elif step := hidden.text_step(cell):
                name = f"{step.name} [{len(items)}]"
                items.append(StepItem.from_parent(collector, name=name, step=step))
        step = hidden.slider_step(collector.nb)
        report.result = [*items, StepItem.from_parent(collector, name=step.name, step=step)]
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item):
    """Keep the history, as Jupyter does: without it IPython ignores a final semicolon."""
    if _is_notebook(item.parent):
        kernel = item.parent.kernel
        kernel.execute_cell_input = partial(kernel.kc.execute, stop_on_error=False)


def pytest_configure(config):
    """Keep the kernels away from the user's IPython history, profile and start-up files."""
    patch, folder = pytest.MonkeyPatch(), tempfile.TemporaryDirectory(prefix="tslab-ipython-")
    patch.setenv("IPYTHONDIR", folder.name)
    config.add_cleanup(folder.cleanup)
    config.add_cleanup(patch.undo)
