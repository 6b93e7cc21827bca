"""The records of one STEP file, in Part 21 or XML. Each reader is imported only when needed."""

from steplift.records.model import Records
from steplift.step.exchange import Exchange
from steplift.vocabulary import FileIris


def records_of(exchange: Exchange, iris: FileIris) -> Records:
    """All the records of a STEP file. A Part 21 file with no ARM view has none."""
    if exchange.source.population.xml:
        from steplift.records.xml.extraction import xml_records

        return xml_records(exchange.source.population, iris)
    if exchange.arm is None:
        return Records()
    from steplift.records.arm.extraction import exchange_records

    return exchange_records(exchange, iris)
