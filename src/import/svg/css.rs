//! Rewrites CSS transforms as SVG ones. `usvg` drops a transform that has units, without a word.

use std::f64::consts::PI;

/// A style attribute or a style sheet with its transforms rewritten, or else the one that cannot be.
pub fn with_plain_transforms(css: &str) -> Result<String, &str> {
    let mut rewritten = String::new();
    for part in css.split_inclusive([';', '{', '}']) {
        let declaration = part.trim_end_matches([';', '}']);
        match declaration.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
            Some(("transform", value)) => {
                let plain = plain(value.trim_end_matches("!important").trim()).ok_or(declaration.trim())?;
                rewritten.extend(["transform:", &plain, &part[declaration.len()..]]);
            }
            Some(("rotate" | "scale" | "translate", value)) if value != "none" && !part.ends_with('{') => {
                return Err(declaration.trim());
            }
            _ => rewritten += part,
        }
    }
    Ok(rewritten)
}

fn plain(transform: &str) -> Option<String> {
    if matches!(transform, "none" | "initial" | "unset" | "") {
        return Some("scale(1)".into());
    }
    let step = |call: &str| {
        let (name, arguments) = call.trim_start_matches([',', ' ', '\n', '\t']).split_once('(')?;
        let numbers = arguments.split([',', ' ']).filter(|argument| !argument.is_empty()).map(number);
        let numbers = numbers.collect::<Option<Vec<_>>>()?;
        let tangent = |degrees: f64| degrees.to_radians().tan();
        Some(match (name.trim().to_lowercase().as_str(), &numbers[..]) {
            ("translate" | "translatex", [x]) => format!("translate({x})"),
            ("translatey", [y]) => format!("translate(0 {y})"),
            ("translate", [x, y]) | ("translate3d", [x, y, _]) => format!("translate({x} {y})"),
            ("translatez", [_]) => "scale(1)".into(),
            ("scale", [both]) => format!("scale({both})"),
            ("scalex", [x]) => format!("scale({x} 1)"),
            ("scaley", [y]) => format!("scale(1 {y})"),
            ("scale", [x, y]) | ("scale3d", [x, y, _]) => format!("scale({x} {y})"),
            ("rotate" | "rotatez", [angle]) => format!("rotate({angle})"),
            ("rotate", [angle, x, y]) => format!("rotate({angle} {x} {y})"),
            ("skew" | "skewx", [angle]) => format!("skewX({angle})"),
            ("skewy", [angle]) => format!("skewY({angle})"),
            ("skew", &[x, y]) => format!("matrix(1 {} {} 1 0 0)", tangent(y), tangent(x)),
            ("matrix", [a, b, c, d, e, f]) => format!("matrix({a} {b} {c} {d} {e} {f})"),
            _ => return None,
        })
    };
    transform.split_terminator(')').map(step).collect::<Option<Vec<_>>>().map(|steps| steps.join(" "))
}

/// In pixels or degrees. A percentage is of a box that is not known here.
fn number(text: &str) -> Option<f64> {
    let digits = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = match &text.trim()[digits.len()..] {
        "" | "px" | "deg" => 1.0,
        "rad" => 180.0 / PI,
        "grad" => 0.9,
        "turn" => 360.0,
        other => crate::import::units::named(other)? * 96.0 / crate::import::units::INCH,
    };
    digits.parse::<f64>().ok().map(|number| number * unit).filter(|number| number.is_finite())
}
