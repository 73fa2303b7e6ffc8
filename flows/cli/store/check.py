"""`aisfuel check`: compare every file of the store with its checksum."""

from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.options import add_store_option, store_path

_MOST_LISTED = 30


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--repair", action="store_true", help="make again what can be, and set the rest aside"
    )
    add_store_option(parser)


def main(args: Namespace) -> int:
    from aisfuel.verification.audit.check import check_store
    from aisfuel.verification.store.layout import FIRST_WITH_CHECKSUMS, Store

    store = Store.find(store_path(args))
    checked = check_store(store)
    if args.repair and checked.damage:
        from aisfuel.verification.audit.repair import repair

        checked = repair(store, checked)
    if not (damage := checked.damage):
        print(f"{store.root}: no damage found in {checked.files_read:,} files.")
        if store.format < FIRST_WITH_CHECKSUMS:
            print("It has no checksums until the next run, so a changed figure may go unseen.")
        return 0

    print(*damage[:_MOST_LISTED], sep="\n")
    print(f"\n{store.root}: damaged or missing files: {len(damage):,}.")
    print("The best remedy is to restore them from a backup. Without one:")
    if args.repair:
        print("- `aisfuel run` makes a year's files again from its folder; give --year if needed.")
        print("- Then `aisfuel check --repair` sets the damaged run aside.")
        return 1
    remedies = {
        "rewrites format.json": checked.marker,
        "drops the damaged records, which people must then record again": checked.records,
        "sets damaged runs aside, and repeats a current one from its inputs": checked.results,
        "rebuilds shards; `aisfuel run` also stores AIS and inputs again": checked.derived,
    }
    for remedy, needed in remedies.items():
        if needed:
            print(f"- `aisfuel check --repair` {remedy}.")
    return 1
