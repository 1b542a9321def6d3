import hashlib
import io

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator

from netsurv_core import estimate, example_cohort, read_cohort, read_life_table
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data import united_nations
from netsurv_core.data.bundled import bundled_key, bundled_table, catalogue
from netsurv_core.data.countries import countries, country_named
from netsurv_core.reading.life_tables import export_life_table


def rates(name, year):
    table = bundled_table(name)
    return table.hazard[:, list(table.years).index(year)]


def test_the_tables_that_saved_analyses_name_never_change():
    digest = hashlib.sha256()
    for name in ("switzerland", "haiti", "andorra", "zambia", "us-un"):
        digest.update(bundled_table(name).hazard.astype("<f8").tobytes())
    digest.update(united_nations.published_rates().astype("<f8").tobytes())
    digest.update(" ".join(catalogue()).encode())
    assert digest.hexdigest()[:16] == "c8121b496eee571d"
    assert rates("switzerland", 2000)[1, [0, 90, 110]].tolist() == [0.00447, 0.169249, 0.786796]


def test_single_ages_give_back_each_published_band():
    published = united_nations.published_rates()[::9]
    hazard = united_nations.single_ages(published)
    np.testing.assert_allclose(united_nations.in_bands(hazard), published, rtol=1e-9)


def test_a_band_is_its_deaths_over_its_person_years_when_lived_day_by_day():
    daily = np.repeat(rates("switzerland", 2000)[1], 365)
    alive = np.exp(-(np.cumsum(daily) - daily / 2) / 365)
    band = slice(85 * 365, 90 * 365)
    assert np.average(daily[band], weights=alive[band]) == pytest.approx(0.11182875, rel=1e-5)


def test_the_cubic_is_scipys_between_the_inner_nodes():
    x = np.array([3, 7.5, 12.5, 17.5, 22.5, 27.5, 31.5])
    y = np.random.default_rng(1).normal(size=(20, len(x)))
    at = np.linspace(x[1], x[-2], 50)
    expected = PchipInterpolator(x, y, axis=-1)(at)
    np.testing.assert_allclose(united_nations.monotone_cubic(x, y, at), expected, atol=1e-12)


@pytest.mark.parametrize(("name", "year"), [("mexico", 2020), ("haiti", 2010)])
def test_a_disaster_stays_in_its_own_year(name, year):
    before, during, after = (rates(name, year + step)[:, 60] for step in (-1, 0, 1))
    assert (during > 1.25 * before).all()
    np.testing.assert_allclose(after, before, rtol=0.04)


def test_log_rates_are_straight_between_decades():
    middle = np.sqrt(rates("japan", 1980) * rates("japan", 1990))
    np.testing.assert_allclose(rates("japan", 1985), middle, rtol=2e-5)


@pytest.mark.parametrize("national", ["us", "finland", "denmark"])
def test_the_un_agrees_with_the_national_table(national):
    both = bundled_table(national).to_frame().query("1975 <= year <= 2010 and 55 <= age < 95")
    both = both.merge(bundled_table(f"{national}-un").to_frame(), on=["sex", "year", "age"])
    ratio = both.groupby(["sex", "age"])[["hazard_x", "hazard_y"]].sum()
    np.testing.assert_allclose(ratio["hazard_y"], ratio["hazard_x"], rtol=0.08)


def test_reference_values(reference_data):
    cohort = read_cohort(reference_data / "colrec.csv")
    under_85 = cohort.take(cohort.age < 85)
    for row in pd.read_csv(reference_data / "reference_countries.csv").itertuples():
        found = estimate(under_85, read_life_table(row.country), "pohar-perme", [5, 10])["estimate"]
        assert found[0] == pytest.approx(row.at_5, abs=0.0025)
        assert found[1] == pytest.approx(row.at_10, abs=0.005)


@pytest.mark.parametrize(
    ("key", "names"),
    [
        ("switzerland", ["Switzerland", "CH", "che", "Suisse", "Schweiz", "Switzerland (UN)"]),
        ("united-kingdom", ["UK", "GB", "GBR", "Great Britain", "the United Kingdom"]),
        ("cote-divoire", ["Côte d’Ivoire", "cote d'ivoire", "Ivory Coast"]),
        ("namibia", ["NA"]),
        ("turkiye", ["Turkey", "Türkiye"]),
        ("saint-lucia", ["St. Lucia"]),
        ("us", ["US", "USA", "U.S.A.", "United States"]),
        ("us-un", ["us-un", "United States (UN)", "USA UN"]),
        ("slovenia", ["Slovenia", "SI", "SVN"]),
        ("slovenia-un", ["slovenia-un", "SVN-UN"]),
    ],
)
def test_names(key, names):
    assert {bundled_key(name) for name in names} == {key}
    assert read_life_table(names[0]) is bundled_table(key)


def test_no_name_belongs_to_two_countries():
    assert len(countries()) == 187
    for country in countries():
        for name in (country.title, country.iso2, country.iso3, *country.other_names):
            assert country_named(name) == country
    assert all(bundled_key(key) == key for key in catalogue())


@pytest.mark.parametrize(
    ("name", "nearest"), [("Swizerland", "Switzerland"), ("Korea", "North Korea, South Korea")]
)
def test_a_near_miss_is_refused_with_the_nearest_names(name, nearest):
    with pytest.raises(NetsurvError, match=f"nearest names are: {nearest}"):
        read_life_table(name)


def test_a_part_of_a_country_does_not_get_the_whole():
    assert bundled_key("Scotland") is None
    assert bundled_key("England") is None


def test_a_file_comes_before_a_country_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "france").write_text(export_life_table(bundled_table("denmark")))
    assert read_life_table("france").name == "Denmark"


def test_the_caveat_reaches_results_and_survives_export(tmp_path):
    table = read_life_table("France")
    (caveat,) = table.caveats
    assert "interpolated from UN estimates" in caveat
    assert caveat in estimate(example_cohort("breast"), table, "pohar-perme", [1]).attrs["notes"]
    exported = export_life_table(table.scaled(1.1, "raised"))
    (tmp_path / "exact.csv").write_text(exported)
    pd.read_csv(io.StringIO(exported)).to_csv(tmp_path / "reshaped.csv", sep=";", index=False)
    for name in ("exact.csv", "reshaped.csv"):
        assert read_life_table(tmp_path / name).caveats == (caveat,)
