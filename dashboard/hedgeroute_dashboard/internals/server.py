"""Runs Streamlit's server in this process, so that it can be patched first."""

from pathlib import Path

from streamlit.web import cli

from hedgeroute_dashboard.internals import downloads, redirects, served


def serve(script: Path, address: str, port: int) -> None:
    downloads.outlast_reruns()
    redirects.lead_explore_to_solve()
    served.let_browser_keep_files()
    # Flags outrank the user's own Streamlit settings, which might open the server to the network.
    flags = [f"--server.address={address}", f"--server.port={port}", "--browser.gatherUsageStats=false"]
    cli.main(["run", str(script), *flags], standalone_mode=False)
