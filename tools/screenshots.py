"""Writes the README's pictures from the demo. It needs Chromium."""

from pathlib import Path

from tools.demo_browser import demo_in_browser

FOLDER = Path(__file__).parent.parent / "docs" / "images"
WIDTH = 1200


def main() -> None:
    with demo_in_browser() as demo:
        page = demo.page("customer", "en", WIDTH)
        page.screenshot(path=FOLDER / "overview.png")
        for name in ("Electricity bill", "Energy at the market price", "2025-11-04", "10:00"):
            page.get_by_role("link", name=name).first.click()
        page.screenshot(path=FOLDER / "half-hour.png")
        page = demo.page("customer", "vi", WIDTH)
        page.goto("/simulate/")
        page.locator("main li a").first.click()
        page.fill("[name=price]", "1000")
        page.click("main form button")
        page.screenshot(path=FOLDER / "simulation.png")


if __name__ == "__main__":
    main()
