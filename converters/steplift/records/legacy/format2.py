"""RDF of format 2, in which a table's repeated rows were written out like any other."""

from steplift.records.model import Flights, Records, Remark
from steplift.records.stated import Stated


def without_repeats(stated: Stated, records: Records) -> Records:
    """Drop repeated flights from format 2 tables, so they count once, as they did when lifted."""
    if not (early := stated.files("TableFile") - stated.files_with("repeatsLeftOut")):
        return records
    for asset, flights in records.flights.items():
        if early.isdisjoint(place.source.iri for place in set(flights.places)):
            continue
        firsts: dict[tuple[object, ...], int] = {}
        kept = Flights()
        for flight in sorted(flights, key=lambda flight: flight.row):
            is_early = flight.row and flight.within.source.iri in early
            first = firsts.setdefault(flight[:-1], flight.row) if is_early else flight.row
            if first == flight.row:
                kept.append(flight)
            elif flight.zone is not None and (flight.seconds or flight.cycles):
                place = flight.place._replace(iri=f"{flight.place.iri}-remark")
                cause = f"this flight equals that of row {first}, and counts once"
                advice = "If other cells tell the two apart, lift or load the table again"
                records.extend([Remark(place, "Flight.repeated", f"{cause}. {advice}")])
        records.flights[asset] = kept
    return records
