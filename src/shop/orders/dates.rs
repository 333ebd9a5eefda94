//! Dates as people and their programs write them.

use jiff::civil::Date;

use crate::error::InputError;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Which of the first two numbers of a date such as 03/04/2031 is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DayPlace {
    First,
    Second,
}

pub fn today() -> Date {
    jiff::ZonedDateTime::now().date()
}

/// Reads 2031-03-01, 20310301, 1.3.2031 or 1 Mar 2031, and 13/03/2031 or 03/13/2031 where only one can be meant.
pub fn read_date(text: &str) -> Result<Date, InputError> {
    read_date_as(text, None)
}

/// Where the dates of one list have their day, if any of them shows it and none disagrees.
pub fn day_place<'a>(dates: impl Iterator<Item = &'a str>) -> Option<DayPlace> {
    let shown = |text: &str| match (parse(text, DayPlace::First), parse(text, DayPlace::Second)) {
        (Some(_), None) => Some(DayPlace::First),
        (None, Some(_)) => Some(DayPlace::Second),
        _ => None,
    };
    let mut places = dates.filter_map(shown);
    places.next().filter(|&first| places.all(|place| place == first))
}

pub fn read_date_as(text: &str, place: Option<DayPlace>) -> Result<Date, InputError> {
    let refuse =
        |problem| Err(InputError::new(format!("the date \"{text}\" {problem}"), "write it as in 2031-03-01"));
    match (parse(text, place.unwrap_or(DayPlace::First)), parse(text, place.unwrap_or(DayPlace::Second))) {
        (Some(first), Some(second)) if first != second => refuse("could have its day or its month first"),
        (Some(date), _) | (_, Some(date)) => Ok(date),
        (None, None) => refuse("is not a day of the calendar"),
    }
}

fn parse(text: &str, place: DayPlace) -> Option<Date> {
    // A time of day may follow, after a space or a T.
    let text = text.trim().to_lowercase();
    let text =
        text.find(':').map_or(Some(&*text), |colon| Some(&text[..text[..colon].rfind([' ', 't'])?]))?;
    let parts: Vec<&str> =
        text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty()).collect();
    let named = |part: &str| MONTHS.iter().position(|month| part.len() >= 3 && month.starts_with(part));
    let (year, month, day) = match parts[..] {
        [digits] if digits.len() == 8 && digits.is_ascii() => (&digits[..4], &digits[4..6], &digits[6..]),
        [year, month, day] if year.len() == 4 && named(year).is_none() => (year, month, day),
        [month, day, year] if named(month).is_some() => (year, month, day),
        // Whoever writes points writes the day first.
        [day, month, year] if named(month).is_some() || text.contains('.') || place == DayPlace::First => {
            (year, month, day)
        }
        [month, day, year] => (year, month, day),
        _ => return None,
    };
    let year = year.parse::<i16>().ok()? + if year.len() == 2 { 2000 } else { 0 };
    let month = named(month).map(|index| index as i8 + 1).or(month.parse().ok())?;
    Date::new(year, month, day.parse().ok()?).ok().filter(|_| (2000..2200).contains(&year))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_as_people_write_it() {
        let ways = [
            "2031-03-14",
            "2031/3/14",
            "20310314",
            "14.3.2031",
            "14.03.31",
            "14/03/2031",
            "3/14/2031",
            "14-Mar-31",
            "March 14, 2031",
            "2031-03-14T08:00:00Z",
            "14.03.2031 00:00",
        ];
        for text in ways {
            assert_eq!(read_date(text).unwrap().to_string(), "2031-03-14", "{text}");
        }
        for text in ["", "soon", "2031-02-30", "03/04/2031", "47921", "1-2", "éééé"] {
            assert!(read_date(text).is_err(), "{text}");
        }
    }

    #[test]
    fn one_clear_date_settles_the_others_of_its_list() {
        let place = day_place(["03/04/2031", "03/14/2031"].into_iter());
        assert_eq!(read_date_as("03/04/2031", place).unwrap().to_string(), "2031-03-04");
        assert_eq!(day_place(["14/03/2031", "03/14/2031"].into_iter()), None);
    }
}
