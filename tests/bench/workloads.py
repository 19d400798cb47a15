"""Writes the synthetic benchmark files, each shaped like a well-known public data set.

usage: workloads.py DIR [--scale 1.0] [--seed 1] [--only visas,credits,talks]

visas.csv    3,002,458 rows, about 0.5 GB. As R writes it: quoted text, bare NA, unnamed first column.
credits.csv  45,476 rows, about 0.2 GB. Two Python-literal lists of dicts a row, with None.
talks.csv    2,550 rows, about 7 MB. Quoted line breaks, two lists of dicts and a list of tags a row.
"""

import argparse
import csv
import itertools
import random
import string
from pathlib import Path

SYLLABLES = (
    "an ber cor dal en fin gra hol is jen kor lum mar nov or pel quin ros sol tek ul ver wes xan yor zel".split()
)


def word(rng):
    return "".join(rng.choices(SYLLABLES, k=rng.randint(2, 3)))


def words(rng, low, high):
    return " ".join(word(rng) for _ in range(rng.randint(low, high)))


def person(rng):
    first, last, odd = word(rng).title(), word(rng).title(), rng.random()
    if odd < 0.02:
        return f"{first} O'{last}"
    if odd < 0.06:
        return f"{first}ée {last}"
    if odd < 0.063:
        return f'{first} "None" D\'{last}'
    return f"{first} {last}"


def skewed(rng, pool):
    """An endless draw from pool in which the k-th item is 1/k as likely as the first."""
    weights = list(itertools.accumulate(1 / (k + 1) for k in range(len(pool))))
    while True:
        yield from rng.choices(pool, cum_weights=weights, k=65536)


def visas(rng, out, scale):
    states = [word(rng).upper() for _ in range(53)]

    def site():
        spot = "NA,NA" if rng.random() < 0.04 else f"{rng.uniform(-125, -67):.7f},{rng.uniform(25, 49):.7f}"
        return f'"{words(rng, 1, 2).upper()}, {rng.choice(states)}",{spot}'

    status = skewed(rng, ["CERTIFIED", "CERTIFIED-WITHDRAWN", "DENIED", "WITHDRAWN"])
    employer = skewed(rng, [words(rng, 1, 4).upper() + rng.choice([", INC.", " LLC", ""]) for _ in range(300_000)])
    occupation = skewed(rng, [words(rng, 2, 5).upper() for _ in range(2_100)])
    title = skewed(
        rng, [words(rng, 2, 4).upper() + (' ""II""' if rng.random() < 0.001 else "") for _ in range(380_000)]
    )
    worksite = skewed(rng, [site() for _ in range(18_600)])
    out.write(
        '"","CASE_STATUS","EMPLOYER_NAME","SOC_NAME","JOB_TITLE","FULL_TIME_POSITION",'
        '"PREVAILING_WAGE","YEAR","WORKSITE","lon","lat"\n'
    )
    rows = round(3_002_458 * scale)
    for n in range(rows):
        full_time = "NA" if rng.random() < 5e-6 else '"Y"' if rng.random() < 0.86 else '"N"'
        wage = "NA" if rng.random() < 3e-5 else f"{rng.randrange(300_000, 1_500_000) / 10:.8g}"
        out.write(
            f'"{n + 1}","{next(status)}","{next(employer)}","{next(occupation)}","{next(title)}",'
            f"{full_time},{wage},{2016 - n * 6 // rows},{next(worksite)}\n"
        )


def credits(rng, out, scale):
    def portrait():
        return None if rng.random() < 0.4 else "/" + "".join(rng.choices(string.ascii_letters, k=27)) + ".jpg"

    people = skewed(rng, [(rng.randrange(3), n, person(rng), portrait()) for n in range(350_000)])
    jobs = skewed(
        rng, [("Directing", "Director")] + [(word(rng).title(), words(rng, 1, 3).title()) for _ in range(400)]
    )
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["cast", "crew", "id"])
    for film in range(round(45_476 * scale)):
        cast = [
            {
                "cast_id": n + 1,
                "character": person(rng),
                "credit_id": f"{rng.getrandbits(96):024x}",
                "gender": gender,
                "id": key,
                "name": name,
                "order": n,
                "profile_path": path,
            }
            for n, (gender, key, name, path) in zip(range(int(rng.expovariate(1 / 12.9))), people, strict=False)
        ]
        crew = [
            {
                "credit_id": f"{rng.getrandbits(96):024x}",
                "department": department,
                "gender": gender,
                "id": key,
                "job": job,
                "name": name,
                "profile_path": path,
            }
            for _, (department, job), (gender, key, name, path) in zip(
                range(int(rng.expovariate(1 / 10.7))), jobs, people, strict=False
            )
        ]
        writer.writerow([repr(cast), repr(crew), film + 2])


RATINGS = (
    "Funny Beautiful Ingenious Courageous Longwinded Confusing Informative Fascinating "
    "Unconvincing Persuasive Jaw-dropping OK Obnoxious Inspiring"
).split()


def talks(rng, out, scale):
    tags = skewed(rng, [words(rng, 1, 2) + ("'s" if rng.random() < 0.02 else "") for _ in range(416)])
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(
        "comments description duration event film_date languages main_speaker name num_speaker "
        "published_date ratings related_talks speaker_occupation tags title url views".split()
    )
    for n in range(round(2_550 * scale)):
        speaker, title = person(rng), f"{words(rng, 3, 6).capitalize()} {n}"
        filmed = rng.randrange(13_000, 17_400) * 86_400
        gap = "\r\n" if rng.random() < 0.01 else " "
        ratings = [
            {"id": k + 1, "name": name, "count": int(rng.expovariate(1 / 170))} for k, name in enumerate(RATINGS)
        ]
        related = [
            {
                "id": rng.randrange(2_900),
                "hero": f"https://example.org/images/{rng.getrandbits(160):040x}_2880x1620.jpg",
                "speaker": person(rng),
                "title": words(rng, 3, 6).capitalize(),
                "duration": rng.randrange(180, 1_500),
                "slug": words(rng, 4, 7).replace(" ", "_"),
                "viewed_count": rng.randrange(10**7),
            }
            for _ in range(6)
        ]
        writer.writerow(
            [
                int(rng.expovariate(1 / 190)),
                f'{words(rng, 12, 24)}, "{word(rng)}."{gap}{words(rng, 12, 24)}',
                rng.randrange(180, 1_500),
                f"Event{rng.randrange(355)}",
                filmed,
                rng.randrange(60),
                speaker,
                f"{speaker}: {title}",
                1,
                filmed + rng.randrange(10**7),
                repr(ratings),
                repr(related),
                words(rng, 1, 2),
                repr(list(dict.fromkeys(next(tags) for _ in range(rng.randint(3, 13))))),
                title,
                f"https://example.org/talks/{n}\n",
                int(rng.lognormvariate(14, 0.8)),
            ]
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("dir", type=Path)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="visas,credits,talks")
    args = parser.parse_args()
    args.dir.mkdir(parents=True, exist_ok=True)
    for make in (visas, credits, talks):
        if make.__name__ in args.only.split(","):
            path = args.dir / f"{make.__name__}.csv"
            with path.open("w", encoding="utf-8", newline="") as out:
                make(random.Random(args.seed), out, args.scale)
            print(f"{path}: {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
