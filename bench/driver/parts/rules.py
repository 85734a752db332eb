"""A rule set: 500 generated boolean checks on one UBL invoice, with the time to build them."""

import random
import time
from functools import partial
from pathlib import Path

from .. import report
from ..engines import SAXON
from ..queries import Query
from ..report import milliseconds, number, ratio
from ..settings import BenchError, Settings, Timing
from ..tables import Table

RULES = 500
UBL = "urn:oasis:names:specification:ubl:schema:xsd:Common{}Components-2"
PROLOG = f"declare namespace a = '{UBL.format('Aggregate')}'; declare namespace b = '{UBL.format('Basic')}'; "

# An aggregate with one of its amounts, and one with one of its texts.
AMOUNTS = [
    ("a:InvoiceLine", "b:LineExtensionAmount"),
    ("a:InvoiceLine", "b:InvoicedQuantity"),
    ("a:Price", "b:PriceAmount"),
    ("a:TaxSubtotal", "b:TaxAmount"),
    ("a:TaxSubtotal", "b:TaxableAmount"),
    ("a:TaxCategory", "b:Percent"),
    ("a:LegalMonetaryTotal", "b:PayableAmount"),
]
TEXTS = [
    ("a:InvoiceLine", "b:ID"),
    ("a:Item", "b:Name"),
    ("a:Country", "b:IdentificationCode"),
    ("a:PostalAddress", "b:CityName"),
    ("a:PartyTaxScheme", "b:CompanyID"),
    ("a:PaymentMeans", "b:PaymentMeansCode"),
    ("a:ClassifiedTaxCategory", "b:ID"),
]
TEMPLATES = [
    "exists(//{holder}/{text}) or count(/*/*) > {n}",
    "every $x in //{holder} satisfies string-length(normalize-space($x/{text})) <= {n}",
    "sum(//{owner}/xs:decimal({amount})) <= xs:decimal(/*/a:LegalMonetaryTotal/b:PayableAmount) + {n}",
    "every $x in //{owner} satisfies round(xs:decimal($x/{amount}) * {n} div 100, 2) >= 0",
    "not(//{holder}[{text}/upper-case(.) = ('NL', 'S', 'X{n}')]/..)",
    "every $x in //{holder} satisfies count(//{holder}[{text} = $x/{text}]) <= {n}",
    "count(distinct-values(//{holder}/{text})) < {n}",
    "empty(//{owner}[{amount} > {n}][not({amount}/@currencyID)])",
    "if (/*/b:DueDate) then xs:date(/*/b:DueDate) >= xs:date(/*/b:IssueDate) else count(//{owner}) > {n}",
    "every $x in //{text} satisfies matches($x, '^.{{1,{n}}}$') or $x/parent::{holder}",
]


def _rules() -> list[Query]:
    rng = random.Random(1)
    rules = []
    for place in range(RULES):
        (owner, amount), (holder, text) = rng.choice(AMOUNTS), rng.choice(TEXTS)
        template = TEMPLATES[place % len(TEMPLATES)]
        check = template.format(owner=owner, amount=amount, holder=holder, text=text, n=rng.randint(1, 60))
        rules.append(Query(f"R{place}", PROLOG + check, is_xpath=True))
    return rules


def prepare(settings: Settings) -> list[Timing]:
    invoice = settings.corpus / "real" / "ubl-invoice-en16931.xml" if settings.corpus else None
    if not (
        invoice and invoice.exists() and settings.wants_data("messages") and settings.wants_query("rules")
    ):
        return []
    table = Table("rules", _rules(), checks=True)
    if settings.build:
        Table("rules", _rules()[:1], checks=True).build()
    return [partial(_time, settings, table, invoice)]


def _time(settings: Settings, table: Table, invoice: Path) -> None:
    start = time.perf_counter()
    table.build(afresh=True)
    built = time.perf_counter() - start
    # Saxon gets all checks as one function, so that it is called from Python once for each message.
    checks = ", ".join(f"({rule.without_prolog})" for rule in _rules())
    whole = [Query("rules", f"{PROLOG}$document ! ({checks})[.]", is_xpath=True)]
    twig = table.engine.run("message", invoice, whole * 3, settings.budget)["rules"]
    saxon = (
        SAXON.run("message", invoice, whole * 3, 5 * settings.budget)["rules"]
        if settings.runs("Saxon")
        else None
    )
    if saxon and saxon.count != twig.count:
        raise BenchError(f"{twig.count} checks hold in twig, and {saxon.count} in Saxon")
    report.heading(f"{RULES} checks on an invoice, of which {twig.count} hold")
    other = saxon.seconds if saxon else None
    report.table(
        ["Release build (s)", "twig (ms)", "Saxon (ms)", "Speed-up"],
        [
            [
                f"{built:.1f}",
                milliseconds(twig.seconds),
                milliseconds(other),
                number(ratio(other, twig.seconds), "x"),
            ]
        ],
    )
