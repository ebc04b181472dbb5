"""axe-core on our own content, which is the article. The theme's frame is not ours to mend."""

import pytest


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_nothing_serious(visit, each_page, scheme):
    from axe_playwright_python.sync_playwright import Axe

    page = visit(each_page, 390 if scheme == "dark" else 1280, unfold=True, color_scheme=scheme)
    page.wait_for_function("document.getAnimations().length === 0")
    # A drawing is one image with a label, and axe would take minutes over its parts.
    content = {"include": ["article.bd-article"], "exclude": [".drawing > svg", "mjx-math"]}
    options = {"preload": False, "resultTypes": ["violations"]}  # listing what passed is slow
    faults = [
        (violation["id"], node["html"][:120], node["failureSummary"])
        for violation in Axe().run(page, content, options).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]
    assert faults == []
