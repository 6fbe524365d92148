"""Chromium, with the same patience in every test."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import patience


@contextmanager
def chromium():
    """Keep the block short of any flow, since Playwright's event loop is in Prefect's way."""
    if not (program := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=patience.MILLISECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, timeout=patience.MILLISECONDS)


def new_page(browser, **options):
    page = browser.new_page(**options)
    page.context.set_default_timeout(patience.MILLISECONDS)  # For its pop-ups too.
    return page
