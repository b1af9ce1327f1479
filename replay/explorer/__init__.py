"""A read-only web explorer of one book. `docs/reference/explorer.md` has its pages and its API.

It keeps its last 6 replays and 32 laid-out answers in memory, keyed by the log's hash at the chosen
position. The chain is checked in the background when its page is first opened, and again once the
log has grown; a fault then shows on every page. Each level of a number comes from a replay of its
own, and the page warns if that does not give the number in the report.

No parameter names a file, a what-if or a cluster. A Content-Security-Policy allows only the
explorer's own scripts and styles, users' text is escaped, and characters that reverse the direction
of writing are spelt out. Charts are drawn by Chart.js, which is in `static/chart.js/` with its MIT
licence. A chart's numbers are always in a table too, and all else works without JavaScript.
"""

from replay.explorer.app import create_app

__all__ = ["create_app"]
