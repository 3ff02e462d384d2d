"""JupyterLite in a page, driven as a student would drive it."""

NOTEBOOK = "window.jupyterapp?.shell.currentWidget"


class Lab:
    def __init__(self, page):
        self.page = page
        self.wait_for_notebook()

    @classmethod
    def open(cls, page, address, name):
        page.goto(f"{address}run/lab/index.html?path={name}")
        return cls(page)

    def wait_for_notebook(self):
        self.page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel")

    def _finish(self, promise, argument=None):
        """`evaluate` alone would wait for ever if the kernel never started."""
        start = f"{promise}.then(value => window.outcome = [value])"
        self.page.evaluate(f"argument => {{ window.outcome = null; {start} }}", argument)
        return self.page.wait_for_function("window.outcome", polling=100).json_value()[0]

    def run_all(self):
        self._finish("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")

    def cells(self):
        return self.page.evaluate(f"{NOTEBOOK}.model.toJSON().cells")

    def scroll_to(self, code):
        """JupyterLab lays out only the cells in view."""
        find = "cell => cell.model.sharedModel.getSource().includes(code)"
        index = f"{NOTEBOOK}.content.widgets.findIndex({find})"
        self.page.evaluate(f"code => {NOTEBOOK}.content.scrollToItem({index}, 'start')", code)
        return self.page.locator(".jp-CodeCell", has_text=code).first

    def python(self, code):
        """What the code prints in the notebook's kernel, with any error."""
        ask = f"""(async () => {{
            const kernel = {NOTEBOOK}.sessionContext.session.kernel;
            const request = kernel.requestExecute({{code: argument}});
            let said = "";
            request.onIOPub = ({{content}}) =>
                said += content.text ?? content.traceback?.join("\\n") ?? "";
            await request.done;
            return said;
        }})()"""
        return self._finish(ask, code).strip()

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_title("Upload Files").first.click()
        chooser.value.set_files(path)
        self.page.locator(".jp-DirListing-item", has_text=path.name).wait_for(state="attached")
