//! Coordinates as text. A large nest has millions, and `format!` would take most of the time to write it.

/// Appends the number rounded to this many places, without zeros at the end.
pub fn push_decimal(text: &mut String, number: f64, places: usize) {
    let scaled = (number * 10u64.pow(places as u32) as f64).round() as i64;
    let (mut rest, mut places) = (scaled.unsigned_abs(), places);
    while places > 0 && rest.is_multiple_of(10) {
        (rest, places) = (rest / 10, places - 1);
    }
    let mut reversed = [0u8; 24];
    let mut length = 0;
    while rest > 0 || length <= places {
        reversed[length] = b'0' + (rest % 10) as u8;
        (rest, length) = (rest / 10, length + 1);
    }
    if scaled < 0 {
        text.push('-');
    }
    while length > 0 {
        if length == places {
            text.push('.');
        }
        length -= 1;
        text.push(char::from(reversed[length]));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_rounded_and_short() {
        let cases = [
            (0.0, "0"),
            (-0.0004, "0"),
            (-0.05, "-0.05"),
            (1200.0, "1200"),
            (9.9996, "10"),
            (912.5034, "912.503"),
        ];
        for (number, expected) in cases {
            let mut text = String::new();
            super::push_decimal(&mut text, number, 3);
            assert_eq!(text, expected);
        }
    }
}
