"""Did my files load properly?"""

from gui.data.files_page import FilesPage
from gui.data.findings_page import FindingsPage
from gui.data.series_page import SeriesPage
from gui.pages.paged_tab import PagedTab
from gui.session import Session


class DataTab(PagedTab):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_page(
            "series", "Series", lambda: SeriesPage(session), "Charts of each series, and what was found in it."
        )
        self.add_page("findings", FindingsPage.title, lambda: FindingsPage(session), FindingsPage.summary)
        self.add_page("files", "Files and remedies", lambda: FilesPage(session), "What was read, and what was mended.")
        self.add_studies("data")
