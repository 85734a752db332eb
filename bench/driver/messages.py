"""Generates messages of the kinds that are awkward for a fast reader. Each is the same on every run."""

import random
from collections.abc import Callable

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
CONTRACT = "http://schemas.datacontract.org/2004/07/Shop"

ENGLISH = "the order was packed and sent from our north depot with two parcels on a later day than planned"
FRENCH = "la commande a été expédiée de notre dépôt du nord avec deux colis et arrivera bientôt chez vous"
RUSSIAN = "заказ был собран и отправлен с нашего северного склада двумя посылками позже чем мы обещали"

ELEMENTS = """\
<!ELEMENT catalog (book*)>
<!ELEMENT book (title, author+, price, note?)>
<!ATTLIST book id ID #REQUIRED lang CDATA #IMPLIED>
<!ELEMENT title (#PCDATA)>
<!ELEMENT author (#PCDATA)>
<!ELEMENT price (#PCDATA)>
<!ELEMENT note (#PCDATA | em)*>
<!ELEMENT em (#PCDATA)>
"""

ENTITIES = """\
<!ENTITY publisher "North Depot Books">
<!ENTITY copy "&#169;">
<!ENTITY nbsp "&#160;">
<!ENTITY mdash "&#8212;">
"""


def _words(rng: random.Random, text: str, count: int) -> str:
    return " ".join(rng.choices(text.split(), k=count))


def _status(rng: random.Random) -> bytes:
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<status id="{rng.randrange(10**6)}">'
        "<device><name>pump-4</name><state>running</state></device>"
        '<reading unit="bar"><value>4.25</value><at>2026-03-01T10:15:00Z</at></reading></status>'
    ).encode()


def _envelope(rng: random.Random) -> bytes:
    return f"""\
<?xml version="1.0" encoding="utf-8"?>
<soap:Envelope xmlns:soap="{SOAP}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <soap:Header>
    <Session xmlns="urn:example:quotes"><Token>{rng.getrandbits(128):032x}</Token></Session>
  </soap:Header>
  <soap:Body>
    <GetQuoteResponse xmlns="urn:example:quotes">
      <Quote>
        <Symbol>ACME</Symbol>
        <Price currency="EUR">34.50</Price>
        <Volume>{rng.randrange(10**5)}</Volume>
        <Time>2026-03-01T10:15:00Z</Time>
      </Quote>
    </GetQuoteResponse>
  </soap:Body>
</soap:Envelope>
""".encode()


def _order(rng: random.Random) -> bytes:
    lines = "".join(
        f'  <line number="{number}">\n    <sku>A-{rng.randrange(10**5)}</sku>\n'
        f"    <name>{_words(rng, ENGLISH, 3)}</name>\n    <quantity>{rng.randrange(1, 9)}</quantity>\n"
        f"    <price>{rng.randrange(100, 9999) / 100}</price>\n  </line>\n"
        for number in range(1, 6)
    )
    return f"""\
<?xml version="1.0" encoding="UTF-8"?>
<order xmlns="urn:example:orders" id="{rng.randrange(10**8)}" date="2026-03-01">
  <customer><name>North Depot</name><city>Ostrava</city><country>CZ</country></customer>
{lines}</order>
""".encode()


def _declaring(rng: random.Random) -> bytes:
    """Serialisers that write each member on its own declare its namespace on it."""

    def member(name: str, value: object, area: str) -> str:
        return f'<{name} xmlns="{CONTRACT}.{area}">{value}</{name}>'

    def customer() -> str:
        tags = "".join(f"<a:string>{_words(rng, ENGLISH, 1)}</a:string>" for _ in range(2))
        return (
            f'<Customer xmlns="{CONTRACT}" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">'
            f"{member('Id', rng.randrange(10**6), 'Core')}{member('Name', _words(rng, ENGLISH, 2), 'Core')}"
            f'<Fax i:nil="true" xmlns="{CONTRACT}.Contact"/>{member("City", "Ostrava", "Contact")}'
            f"{member('Balance', rng.randrange(10**5) / 100, 'Billing')}"
            f'<Tags xmlns:a="http://schemas.microsoft.com/2003/10/Serialization/Arrays">{tags}</Tags>'
            "</Customer>"
        )

    customers = "".join(customer() for _ in range(16))
    return f'<s:Envelope xmlns:s="{SOAP}"><s:Body>{customers}</s:Body></s:Envelope>'.encode()


def _catalog(rng: random.Random, subset: str, note: str) -> bytes:
    books = "".join(
        f'  <book id="b{number}" lang="en">\n    <title>{_words(rng, ENGLISH, 4)}</title>\n'
        f"    <author>{_words(rng, ENGLISH, 2)}</author>\n    <price>{rng.randrange(9999) / 100}</price>\n"
        f"    <note>{_words(rng, ENGLISH, 8)}{note}</note>\n  </book>\n"
        for number in range(40)
    )
    return f'<?xml version="1.0"?>\n<!DOCTYPE catalog [\n{subset}]>\n<catalog>\n{books}</catalog>\n'.encode()


def _feed(rng: random.Random, text: str, encoding: str) -> bytes:
    items = "".join(
        f"<item>\n <title>{_words(rng, text, 6)}</title>\n"
        f" <link>https://example.org/news/{rng.randrange(10**6)}</link>\n"
        f" <description>{_words(rng, text, 30)}</description>\n"
        " <pubDate>Sun, 01 Mar 2026 10:15:00 +0100</pubDate>\n</item>\n"
        for _ in range(30)
    )
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    return f'{declaration}\n<rss version="2.0"><channel>\n{items}</channel></rss>\n'.encode(encoding)


KINDS: dict[str, Callable[[random.Random], bytes]] = {
    "status.xml": _status,
    "envelope.xml": _envelope,
    "order.xml": _order,
    "xmlns-on-most-tags.xml": _declaring,
    "internal-subset.xml": lambda rng: _catalog(rng, ELEMENTS, ""),
    "entities.xml": lambda rng: _catalog(rng, ENTITIES, " &mdash; &copy;&nbsp;&publisher;"),
    "latin-1.rss": lambda rng: _feed(rng, FRENCH, "ISO-8859-1"),
    "windows-1251.rss": lambda rng: _feed(rng, RUSSIAN, "windows-1251"),
}


def generate(file: str) -> bytes:
    return KINDS[file](random.Random(1))
