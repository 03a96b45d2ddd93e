import re

import pytest
from playwright.sync_api import expect

from dppa.accounts.organisations import standing_organisations
from tests.browser.actions import fill, link, press
from tests.cases import prices, readings

pytestmark = pytest.mark.browser
PAPER = ("paper.pdf", b"%PDF-1.7 made up")


def join(visit, operator, mailoutbox, kind, name, tax_code):
    page, address = visit(), f"{kind.lower()}@example.invalid"
    page.goto("/")
    link(page, "Ask for an account")
    fill(
        page,
        kind=kind,
        name=name,
        tax_code=tax_code,
        address="Nowhere",
        representative="Director",
        email=address,
        phone=0,
    )
    press(page, "Send the request")
    operator.goto("/inbox/")
    link(operator, "Companies that ask for an account")
    press(operator, "Grant it")
    [invitation] = [message for message in mailoutbox if message.to == [address]]
    page.goto(re.search(r"/invitations/\S+", invitation.body)[0])
    fill(page, password1="a long test phrase", password2="a long test phrase")
    press(page, "Create your sign-in")
    return page


def from_inbox(page, task, button, **answers):
    page.goto("/inbox/")
    link(page, task)
    if button == "Record it":
        link(page, "Record the signed contract")
    fill(page, **answers)
    press(page, button)
    expect(page.locator(".errorlist, .notice.error")).to_have_count(0)


def upload(page, text):
    page.goto("/data/uploads/")
    fill(page, sources=("data.csv", text.encode()))
    press(page, "Preview")
    press(page, "Confirm the import")


def test_a_new_customer_and_a_new_plant_reach_a_first_bill_in_mid_month(visit, sign_in, mailoutbox):
    standing_organisations()
    operator, distributor, evn = map(sign_in, ("NSMO", "EVNSPC", "EVN"))
    for page in (distributor, evn):
        link(page, "Organisation", "Edit the details")
        fill(page, tax_code="9900000016", address="Nowhere", representative="Director")
        press(page, "Save")
    generator = join(visit, operator, mailoutbox, "Generator", "Made-up Sun", "9900000023")
    customer = join(visit, operator, mailoutbox, "Customer", "Made-up Mill", "9900000030")

    link(generator, "Plants", "Add a plant")
    fill(generator, name="Sun plant", technology="Solar", capacity_mw=30, address="Nowhere")
    press(generator, "Save")

    link(customer, "Taking part", "New application")
    fill(customer, site_name="Mill", address="Nowhere", purpose="Manufacturing", voltage_kv=15)
    expect(customer.locator("aside li").first).to_contain_text(re.compile(r"Not met\s+Voltage: 15 kV"))
    fill(customer, voltage_kv=22, last_year_kwh="3,000,000")
    expect(customer.locator("aside")).to_contain_text("250,000 kWh a month")
    press(customer, "Save the draft")
    fill(
        customer, distributor="Tổng công ty Điện lực miền Nam", plant="Sun plant", share_percent=50, start="2025-07-16"
    )
    fill(customer, **dict.fromkeys(("request", "principle", "plant_report", "customer", "share"), PAPER))
    press(customer, "Submit the application")

    from_inbox(generator, "Confirm the share", "Confirm the share")
    from_inbox(operator, "Approve the share", "Approve the share")
    for page in (distributor, evn):
        from_inbox(page, "Confirm readiness", "Confirm readiness", ready="2025-07-10")
    from_inbox(operator, "Send the reply", "Send the reply", spot="2025-07-10", switch="2025-07-16")
    common = {"number": "1/HD", "signed_on": "2025-07-10", "payment_days": 15, "copy": PAPER}
    from_inbox(evn, "Spot contract", "Record it", **common, meters="OUT", operating_since="2025-01-01")
    from_inbox(
        distributor,
        "Distributor agreement",
        "Record it",
        **common,
        meters="IN",
        registered_kw=900,
        registered_kwh=250000,
    )
    from_inbox(
        generator, "Forward contract", "Record it", **common, last="2035-07-15", price=1100, quantity="Matched energy"
    )
    for page, contract in ((generator, "Spot"), (customer, "Distributor"), (customer, "Forward")):
        from_inbox(page, f"Confirm 1/HD. {contract}", "Confirm these terms")
    from_inbox(customer, "Declare", "Declare")
    from_inbox(generator, "Declare", "Declare", file=PAPER)
    from_inbox(operator, "Announce", "Announce")
    expect(operator.locator(".timeline li")).to_have_count(10)

    upload(operator, prices(start="2025-07-16", count=768))
    upload(generator, readings("2025-07-16", OUT=[1000] * 768))
    upload(distributor, readings("2025-07-16", IN=[300] * 768))
    link(distributor, "Billing", "Monthly runs")
    press(distributor, "Run this month")
    expect(distributor.locator("main")).to_contain_text("Electricity bill")
    link(customer, "Billing", "Electricity bill")
    expect(customer.locator("main")).to_contain_text("2025-07-16 to 2025-07-31")
    # 230,400 kWh, all matched, at 1,000 × 1.027263 + 360.14 + 163.2, plus 8%.
    expect(customer.locator(".amount")).to_contain_text("385,839,645")
