"""The script that users fill in, which the manual also shows."""

from conftest import ADAPTERS


def test_the_template_serves_and_is_what_the_manual_shows(adapters):
    assert adapters.ask("serve_template.py", [], ["aab", ""]) == (["a", "b"], [0.5, 0])
    code = (ADAPTERS / "serve_template.py").read_text().split('"""')[2].strip()
    assert code in (ADAPTERS.parents[1] / "docs" / "network.md").read_text()
