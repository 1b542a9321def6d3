"""Where to get a national table, and how to lay out one's own."""

import streamlit as st

_WHERE = """
| Source | Covers | What to download |
| --- | --- | --- |
| Your cancer registry or national statistical office | Often by region or deprivation too | Period life tables by sex and single year of age. A workbook with the sexes side by side and a sheet for each period is read as it is. |
| [Human Mortality Database](https://www.mortality.org) (free account) | About 40 countries, with long series | The period death rates `Mx_1x1.txt`, or `mltper_1x1.txt` together with `fltper_1x1.txt`. |
| [UN World Population Prospects](https://population.un.org/wpp/) | Every country from 1950, partly modelled | The tables marked (UN) above are interpolated from these. For the UN's own yearly figures, take the life table CSV files for males and for females. |
| [Cancer Survival Group, London](https://csg.lshtm.ac.uk) | The populations of the CONCORD programme | The life tables for your registry, as Stata or text files. |
"""  # noqa: E501

_LAYOUT = """
A table of your own needs one row for each sex, calendar year and age. `rate` is deaths per
person-year; `qx`, `px`, `lx`, or `deaths` with `person_years`, will also do. A further column, such
as `region` or `deprivation`, becomes a stratum that you match to a column of the cohort.

```
sex,year,age,rate
female,2020,70,0.0165
female,2020,71,0.0181
```
"""


def where_to_find_tables() -> None:
    with st.expander("Where to find a national or regional table, and how to lay out your own"):
        st.markdown(_WHERE)
        st.markdown(_LAYOUT)
