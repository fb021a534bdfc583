//! Checks dates and times whose form the grammar has checked.

/// The type that toml-test gives a date or a time, and the text in RFC 3339's usual form.
pub fn check(text: &str) -> Result<(&'static str, String), String> {
    let field = |name: &str, digits: &str, range: std::ops::RangeInclusive<u32>| {
        let value = digits.parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| {
            format!(
                "there is no {name} {digits} here: it goes from {} to {}",
                range.start(),
                range.end()
            )
        })
    };
    let (date, time) = if &text[2..3] == ":" {
        ("", text)
    } else {
        (&text[..10], text.get(11..).unwrap_or(""))
    };
    if !date.is_empty() {
        let year = field("year", &date[..4], 0..=9999)?;
        let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let days = match field("month", &date[5..7], 1..=12)? {
            2 => 28 + u32::from(leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        field("day", &date[8..], 1..=days)?;
    }
    let offset = time.split_once(['+', '-']).map(|(_, offset)| offset);
    for clock in [time, offset.unwrap_or("")]
        .into_iter()
        .filter(|clock| !clock.is_empty())
    {
        field("hour", &clock[..2], 0..=23)?;
        field("minute", &clock[3..5], 0..=59)?;
        field("second", clock.get(6..8).unwrap_or("00"), 0..=60)?;
    }
    let kind = match (date, time) {
        ("", _) => "time-local",
        (_, "") => "date-local",
        _ if offset.is_some() || time.ends_with(['Z', 'z']) => "datetime",
        _ => "datetime-local",
    };
    Ok((kind, text.to_uppercase().replace(' ', "T")))
}
