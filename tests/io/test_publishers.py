"""Made-up numbers, laid out as publishers lay theirs out."""

import numpy as np
import pandas as pd
import pytest

RNG = np.random.default_rng(5)
A, B = (np.round(level + RNG.normal(size=36).cumsum(), 1) for level in (50, 320))
MONTHS = pd.date_range("2018-01-01", periods=36, freq="MS")
QUARTERS = pd.date_range("2010-01-01", periods=36, freq="QS")
DAYS = pd.date_range("2020-12-15", periods=36)
WEEKS = pd.date_range("2020-09-07", periods=36, freq="7D")
HOURS = pd.date_range("2021-03-14 18:00", periods=36, freq="h")
YEARS = pd.Index(range(1981, 2017))
HALF_HOURS = pd.date_range("2020-01-01", periods=96, freq="30min")
SEASONS = ["DJFMAMJJASONDJ"[i : i + 3] for i in range(12)] * 3
JAN_TO_DEC = list(MONTHS[:12].strftime("%b"))


def rows(form, times=MONTHS, **more):
    """A line for each time t, with the values a and b."""
    lines = zip(times, A, B, strict=True)
    return "".join(
        form.format(t=t, a=a, b=b, i=i, **more) + "\n" for i, (t, a, b) in enumerate(lines)
    )


def by_year(form, cell, values=A):
    cells = ["".join(map(cell.format, year)) for year in values.reshape(3, 12)]
    return "".join(form.format(y=2018 + i, cells=row) + "\n" for i, row in enumerate(cells))


def across(form, items):
    return "".join(map(form.format, items))


def gaps(values, *at):
    return np.where(np.isin(np.arange(len(values)), at), np.nan, values)


def case(text, name, times=MONTHS, values=A, **options):
    return text, options, name, times, values


MONTH_HEAD = "Year" + across("{:>7}", JAN_TO_DEC)
STATION = (
    "Harlow\nLocation: 224100E 252100N, Lat 52.139 Lon -4.570, 133 metres amsl\n"
    "Missing data (more than 2 days missing in month) is marked by  ---.\n"
    "   yyyy  mm   tmax    rain     sun\n              degC      mm   hours\n"
)
OECD = '"LOCATION","SUBJECT","FREQUENCY","TIME","Value","Flag Codes"\n' + "".join(
    rows(f'"{place}","TOT","A","{{t}}",{{b}},', YEARS)
    + rows(f'"{place}","TOT","Q","{{t.year}}-Q{{t.quarter}}",{{b}},', QUARTERS)
    + rows(f'"{place}","TOT","M","{{t:%Y-%m}}",{{{value}}},"E"')
    for place, value in (("AUS", "b"), ("NZL", "a"))
)
BLS = "series_id  \tyear\tperiod\t  value\tfootnote_codes\n" + "".join(
    rows(f"{key}  \t{{t.year}}\tM{{t:%m}}\t  {{{value}}}\t")
    + across(key + "  \t{}\tM13\t  9.5\t\n", (2018, 2019, 2020))
    for key, value in (("CU01", "b"), ("CU02", "a"))
)
ONS = (
    '"Title","Visits: thousands","Loans"\n"CDID","AB12","CD34"\n"Source dataset ID","LM","LM"\n'
    '"PreUnit","",""\n"Unit","000","%"\n"Release date","14-02-2023","14-02-2023"\n'
    '"Next release","14 March 2023","14 March 2023"\n"Important notes",,\n'
    + rows('"{t}","{b}","{b}"', YEARS)
    + rows('"{t.year} Q{t.quarter}","{a}",""', QUARTERS)
    + rows('"{t:%Y %b}","{b}","{a}"').upper()
)
FRENCH = (
    'This file was made from the 202012 database.\nThe 1-month return is "from a vendor, Inc.\n'
    "Missing data are indicated by -99.99 or -999.\n\n\n  Value Weighted Returns -- Monthly\n"
    ",Lo 10,Hi 10\n" + rows("{t:%Y%m},  {b},  {b}") + "\n\n  Equal Weighted Returns -- Monthly\n"
    ",Lo 10,Hi 10\n" + rows("{t:%Y%m},  {b},  {a}").replace(f"{B[0]},  {A[0]}", "1.5, -99.99")
    + "\n  Annual\n,Lo 10,Hi 10\n" + rows("  {t},  {a},  {b}", YEARS) + "\nCopyright 2021\n"
)  # fmt: skip
WORLD_BANK = (
    '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
    '"Country Name","Country Code","Indicator Name",' + across('"{}",', YEARS) + "\n"
    '"Chad","TCD","Rain",' + across('"{}",', B) + '\n"Chad","TCD","Yield",' + across('"{}",', B)
    + '\n"Niue","NIU","Yield",' + '"",' * 36 + '\n"Peru","PER","Yield",' + across('"{}",', A) + "\n"
)  # fmt: skip
EUROSTAT = (
    "freq,unit,geo\\TIME_PERIOD" + across("\t{:%Y-%m} ", MONTHS) + "\nM,PC,AT" + across("\t{} ", B)
    + "\nM,PC,BE\t: \t: c" + across("\t{} ep", A[2:]) + "\n"
)  # fmt: skip

FILES = {
    "a station with dashes, flags and a last word": case(
        STATION
        + rows("   {t.year} {t.month:3} {a:6}  {b:6}*    ---", MONTHS).replace(
            "*    ---\n", "*   41.2#  Provisional\n", 3
        )
        + "Site Closed\n",
        "tmax",
    ),
    "a remark among the rows": case(
        STATION
        + rows("   {t.year} {t.month:3} {a:6}  {b:6}    10.5").replace(
            "   2019   1", "Site moved to the pier\n   2019   1"
        ),
        "tmax",
    ),
    "names over two lines of a comment": case(
        "# Values from March 1958 to April 1974 are by another method. Missing: -99.99\n#\n"
        "#            decimal     average   interpolated    #days\n"
        "#             date                (season corr)\n"
        + rows("{t.year} {t.month:3}    {t.year}.{i:03}      {a:6}      {b:6}        -1"),
        "average",
    ),
    "a header repeated between decades": case(
        "   GLOBAL Index in 0.01 degrees   base period: 1951-1980\n\n"
        "     Notes: 1950 DJF = Dec 1949 - Feb 1950 ;  ***** = missing\n\n"
        + (head := f"{'AnnMean':>97}\n{MONTH_HEAD}    J-D D-N  Year\n")
        + by_year("{y}{cells}     12 ***  {y}", "{:7}").replace("\n2020", f"\n\n{head}2020")
        + f"{MONTH_HEAD}    J-D D-N  Year\n\nDivide by 100 to get degrees.\n"
        "Example      --      Table Value :      40\n     change :    0.40 deg-C  or  0.72 deg-F\n",
        None,
    ),
    "stars for the months to come": case(
        "Global Means\nYear," + ",".join(JAN_TO_DEC) + ",J-D,DJF\n"
        + by_year("{y}{cells},.12,***", ",{}", gaps(A, 34, 35)).replace("nan", "***"),
        None, MONTHS[:34], A[:34],
    ),
    "blanks for the months to come, before a season": case(
        f"Areal series\nLast updated 01-Nov-2020 09:41\n{MONTH_HEAD.lower()}    win    ann\n"
        + by_year("{y}{cells}    4.5    9.1", "{:7}", gaps(A, 34, 35)).replace("nan", "   "),
        None, MONTHS[:34], A[:34],
    ),
    "twelve months with no header": case(
        " 2018 2020\n" + by_year(" {y}{cells}", "{:8}", gaps(A, 34, 35)).replace("   nan", "-99.99")
        + "  -99.99\n  Index from the centre\n  see the notes for 2020\n",
        None, values=gaps(A, 34, 35),
    ),
    "years by months for several stations": case(
        "STN,YYYY," + ",".join(JAN_TO_DEC) + ",YEAR\n"
        + by_year("260,{y}{cells},7", ",{}", B) + by_year("310,{y}{cells},8", ",{}"),
        "310",
    ),
    "stations under each other, by the day": case(
        "# STN   LON(east)  LAT(north)  NAME\n# 260   5.180   52.100   Ansel\n"
        "# 310   3.596   51.442   Kirby\n# TG : Mean (in 0.1 degrees), see \"notes\n#\n"
        "# STN,YYYYMMDD,   TG\n#\n"
        + rows("  260,{t:%Y%m%d},  {b}", DAYS) + rows("  310,{t:%Y%m%d},  {a}", DAYS),
        "310", DAYS,
    ),
    "hours from 1 to 24": case(
        "# STN,YYYYMMDD,   HH,    T\n" + "".join(
            f"  260,{t:%Y%m%d},{t.hour + 1:5},{a}\n"
            for t, a in zip(HOURS - pd.Timedelta(hours=1), A, strict=True)
        ),
        "T", HOURS,
    ),
    "a buoy": case(
        "#YY  MM DD hh mm WSPD   PRES\n#yr  mo dy hr mn m/s     hPa\n"
        + rows("{t:%Y %m %d %H} 50 {a} {b:6}", HOURS).replace(f"{A[3]} {B[3]:6}", "999.0 9999.0")
        .replace(f"{A[9]} {B[9]:6}", "999.0 9999.0"),
        "WSPD", HOURS + pd.Timedelta(minutes=50), gaps(A, 3, 9),
    ),
    "a code in most rows": case(
        "Date;Time;CO;NMHC;;\n"
        + rows("{t:%d/%m/%Y;%H.%M.%S};{b};-200;;", HOURS).replace("-200", "151", 4) + ";;;;;\n" * 3,
        "NMHC", HOURS, np.r_[[151] * 4, [np.nan] * 32],
    ),
    "a time with dots beside its date": case(
        "when;x\n" + rows("{t:%d.%m.%Y %H.%M};{a}", HOURS), "x", HOURS
    ),
    "a time without a colon": case("date,time,x\n" + rows("{t:%F,%H%M},{a}", HOURS), "x", HOURS),
    "an hour in the date's digits": case(
        "STATIONS_ID;MESS_DATUM;TT;eor\n" + rows("  44;{t:%Y%m%d%H};  {a};eor", HOURS), "TT", HOURS
    ),
    "a header block, and the day of the year": case(
        "-BEGIN HEADER-\nDates (month/day/year): 12/15/2020 through 01/19/2021\n"
        "The value for missing data: -999\n-END HEADER-\nYEAR,DOY,T2M\n"
        + rows("{t.year},{t.day_of_year},{a}", DAYS).replace(f",354,{A[4]}", ",354,-999.0"),
        "T2M", DAYS, gaps(A, 4),
    ),
    "the day of the year and the hour": case(
        "year,doy,hour,x\n" + rows("{t.year},{t.day_of_year},{t.hour},{a}", HOURS), "x", HOURS
    ),
    "year, month and day, unnamed": case(rows("{t:%Y;%m;%d}; {a};1", DAYS), "column 4", DAYS),
    "year and day, unnamed": case(rows("{t:%Y %j} {a}", DAYS), None, DAYS),
    "weeks as numbers": case(
        "week,x\n" + rows("{t:%G%V},{a}", WEEKS), "x", WEEKS
    ),
    "quarters as numbers": case("q,x\n" + rows("{t.year}{t.quarter},{a}", QUARTERS), "x", QUARTERS),
    "days as decimal years": case(
        "time,x\n"
        + across("{0[0]:.4f},{0[1]}\n", zip(2021 + (np.arange(36) + 0.5) / 365, A, strict=True)),
        "x", pd.date_range("2021", periods=36),
    ),
    "months as decimal years of two places": case(
        across("{0[0]:.2f} {0[1]}\n", zip(2018 + np.arange(36) / 12, A, strict=True)), None
    ),
    "three frequencies for each country": case(OECD, "NZL", where={"FREQUENCY": "M"}),
    "the same, by number": case(OECD, "NZL", table=3),
    "a thirteenth month": case(BLS, "CU02", table=1),
    "the thirteenth months": case(BLS, "CU02", [2018, 2019, 2020], [9.5] * 3, table=2),
    "a thirteenth month in the digits": case(
        "MSN,YYYYMM,Value\n" + rows("CL,{t:%Y%m},{a}") + "CL,201813,7\nCL,201913,8\n",
        "Value", table=1,
    ),
    "the years of three frequencies": case(ONS, "Loans", YEARS, B, table=1),
    "their quarters": case(ONS, "Visits: thousands", QUARTERS, table=2),
    "their months": case(ONS, "Loans", table=3),
    "portfolios": case(FRENCH, "Hi 10", values=gaps(A, 0), table=2),
    "their years": case(FRENCH, "Lo 10", YEARS, table=3),
    "a table chosen by its header": case(FRENCH, "Lo 10", values=B, header=7),
    "tables parted by spaces": case(
        "Made from the 202012 database\n\n          Mkt     SMB\n" + rows("{t:%Y%m} {b:6}  {a:6}")
        + "\n Annual Factors: January-December\n          Mkt     SMB\n"
        + rows("  {t} {b:6}  {b:6}", YEARS),
        "SMB", table=1,
    ),
    "two series with nothing between them": case(
        "date,x\n" + rows("{t:%F},{b}") + rows("{t:%F},{a}"), "x", table=2
    ),
    "countries by years": case(WORLD_BANK, "Peru, Yield", YEARS),
    "one indicator of them": case(WORLD_BANK, "Peru", YEARS, where={"indicator name": "yield"}),
    "one country of them": case(
        WORLD_BANK, "Rain", YEARS, B, where={"Country Code": "TCD"}
    ),
    "years with their codes": case(
        "Country Name,Series Name" + across(",{0} [YR{0}]", YEARS) + "\nPeru,Yield,.."
        + across(",{}", A[1:]) + "\n,,\nData from database: Indicators\nLast Updated: 06/28/2024\n",
        "Peru", YEARS, gaps(A, 0),
    ),
    "packed labels and flags": case(EUROSTAT, "M,PC,BE", values=gaps(A, 0, 1)),
    "one of the packed labels": case(EUROSTAT, "BE", values=gaps(A, 0, 1), by="geo"),
    "a date of release in every row": case(
        "DATAFLOW,LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        + rows("ES:T1(1.0),14/03/24 23:00:00,AT,{t},{b},", YEARS)
        + rows("ES:T1(1.0),14/03/24 23:00:00,BE,{t},{a},p", YEARS),
        "BE", YEARS,
    ),
    "entities and their codes": case(
        "Entity,Code,Year,Yield\n" + rows("Africa,,{t},{b}", YEARS) + "Africa,,1750,3\n"
        + rows("Peru,PER,{t},{a}", YEARS),
        "Peru", YEARS, column="peru",
    ),
    "several values for each label": case(
        "date,store,item,sold,price\n" + "".join(
            rows(f"{{t:%F}},{store},{item},{{{'ab'[store + item < 4]}}},{{i}}", DAYS)
            for store in (1, 2) for item in (1, 2)
        ),
        "2, 2", DAYS, column="2, 2, sold",
    ),
    "a label printed once": case(
        "shop,month,x\nNorth" + rows(",{t:%F},{b}") + "South" + rows(",{t:%F},{a}"), "South"
    ),
    "a long table with no header": case(
        rows("Chad,{t},{b}", YEARS) + rows("Peru,{t},{a}", YEARS), "Peru", YEARS
    ),
    "a row of transformations": case(
        "sasdate,RPI,INDPRO\nTransform:,5,5\n" + rows("{t:%F},{a},{b}"), "RPI"
    ),
    "tickers under the names": case(
        "Price,Close,Volume\nTicker,ABC,ABC\nDate,,\n" + rows("{t:%F},{a},{b}", DAYS), "Close", DAYS
    ),
    "two tickers": case(
        "Price,Close,Close,Open,Open\nTicker,ABC,XYZ,ABC,XYZ\nDate,,,,\n"
        + rows("{t:%F},{b},{a},{b},{b}", DAYS),
        "Close XYZ", DAYS,
    ),
    "groups over the names": case(
        "Month,North,,South,\n,low,high,low,high\n" + rows("{t:%F},{b},{b},{a},{b}"), "South low"
    ),
    "metadata in another language": case(
        '"";BBK01.SU0202;BBK01.SU0202_FLAGS\nEinheit;% p.a.;\nDimension;Eins;\n'
        "Stand vom;02.01.2021 10:11:12 Uhr;\n" + rows("{t:%Y-%m};{a};").replace(".", ",")
        + '"";Bemerkung: neu ab 2019\n',
        "BBK01.SU0202",
    ),
    "a position above the names": case(
        "latitude,longitude,elevation\n52.5,13.4,38.0\n\ntime,temperature (°C)\n"
        + rows("{t:%FT%H:%M},{a}", HOURS),
        "temperature (°C)", HOURS,
    ),
    "widths under the names": case(
        "# retrieved 2021-01-20\nagency\tsite_no\tdatetime\tflow\tcd\n5s\t15s\t20d\t14n\t10s\n"
        + rows("GS\t0164\t{t:%F}\t{a}\tA", DAYS),
        "flow", DAYS,
    ),
    "settings above a table of spaces": case(
        "Title:               Rate of 10 Year Loans\nSeries ID:           GS10\n"
        "Date Range:          2018-01-01 to 2020-12-01\nNotes:               See the release.\n\n"
        "DATE         VALUE\n" + rows("{t:%F}   {a}"),
        "VALUE",
    ),
    "quotation marks that would swallow the table": case(
        '"Prices of pipes\nmonth,x\n' + rows("{t:%F},{a}") + 'All are 12"\n', "x"
    ),
    "flagged years, and figures under the table": case(
        "Year,x\n" + rows("{t},{a}", YEARS).replace("2016,", "2016 (p),") + "Max,99\nMin,2\n",
        "x", YEARS,
    ),
    "a short last row": case(
        "year month x y\n" + rows("{t.year} {t.month} {a} {b}").rsplit(" ", 1)[0], "x"
    ),
    "flags that stand apart": case(
        "year x y\n" + rows("{t} {a} {b}", YEARS).replace(f"2015 {A[34]}", f"2015 {A[34]} p"),
        "y", YEARS, B,
    ),
    "a header that must be named": case(
        "when,x\nwann,wieviel\n" + rows("{t:%F},{a}"), "x", header=1
    ),
    "a year that R wraps": case(
        "    " + across("{:>7}", JAN_TO_DEC[:11]) + "\n"
        + "".join(f"{2018 + i}{across('{:7}', A[12 * i : 12 * i + 11])}\n" for i in range(3))
        + "        Dec\n" + f"2018{A[11]:7}\n2019{A[23]:7}\n2020       \n",
        None, MONTHS[:35], A[:35],
    ),
    "two part years from R": case(
        "     Qtr1 Qtr2 Qtr3 Qtr4\n2010             5    6\n2011    7    8          \n",
        None, QUARTERS[2:6], [5, 6, 7, 8],
    ),
    "years that R counts from 1": case(
        "  " + across("{:>6}", JAN_TO_DEC) + "\n" + by_year("{y}{cells}", "{:6}")
        .replace("2018", "1 ").replace("2019", "2 ").replace("2020", "3 "),
        None, [float(f"{1 + i / 12:.15e}") for i in range(36)],
    ),
    "overlapping seasons": case(
        "SEAS YR TOTAL\n"
        + across("{0[0]} {0[1].year} {0[2]}\n", zip(SEASONS, MONTHS, A, strict=True)),
        "TOTAL",
    ),
    "half hours by number": case(
        "date,settlement_period,x\n"
        + "".join(f"{t:%F},{i % 48 + 1},{i}\n" for i, t in enumerate(HALF_HOURS)),
        "x", HALF_HOURS, range(96),
    ),
    "hours as spans": case(
        "span,x\n" + rows("{t:%d.%m.%Y %H:%M} - {t:%d.%m.%Y %H}:59,{a}", HOURS), "x", HOURS
    ),
    "half hours along the header": case(
        "Date" + across(",{:%H:%M}", HALF_HOURS[:48]) + "\n2020-01-01" + across(",{}", range(48))
        + "\n2020-01-02" + across(",{}", range(48, 96)),
        None, HALF_HOURS, range(96),
    ),
    "days along the header": case(
        "Year,Month" + across(",{}", range(1, 32)) + "\n2021,2" + across(",{}", range(28))
        + ",,,\n2021,3" + across(",{}", range(28, 59)),
        None, pd.date_range("2021-02-01", periods=59), range(59),
    ),
    "tables side by side": case(
        "Date,x,,Date,y\n" + rows("{t:%Y-%m}-15,{b},,{t:%F},{a}"), "y", table=2
    ),
    "quarters after a colon": case(rows("{t.year}:{t.quarter} {a}", QUARTERS), None, QUARTERS),
    "commas and spaces, with empty cells": case(
        "obs, x, y, z\n" + rows("{t:%Y:%m}, {a},,").replace(",,", ", 1, 2", 3), "x"
    ),
    "months after a colon": case(rows("{t:%Y:%m} {a}"), None),
    "quarters in French": case(rows("{t.year}-T{t.quarter};{a}", QUARTERS), None, QUARTERS),
    "six digits for a day": case(
        "Site Sample   Mean\n code  date   (ppm)\n\n" + rows("MLO  {t:%y%m%d}  {a:5}", DAYS),
        "Mean", DAYS,
    ),
    "full lines of values": case(
        "".join(across("{:8.2f}", row) + "\n" for row in np.sin(np.arange(90) / 5).reshape(-1, 6)),
        None, range(90), np.sin(np.arange(90) / 5).round(2),
    ),
}  # fmt: skip


@pytest.mark.filterwarnings("ignore::tslab.TslabWarning")
@pytest.mark.parametrize("layout", FILES)
def test_a_publishers_layout(read, layout):
    content, options, name, times, values = FILES[layout]
    x = read(content, **options)
    x = x[name] if x.ndim > 1 else x
    assert x.name == name
    assert list(x.index) == list(times)
    np.testing.assert_array_equal(x, values)
