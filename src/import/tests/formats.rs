use std::f64::consts::PI;

use super::*;
use crate::geometry::Point;
use crate::model::Unit;

#[test]
fn svg_is_read_at_its_true_size_with_y_up() {
    let read = patterns(fixture("strap.svg"));
    assert_pieces(&read, &[(200.0 * 40.0 + 40.0 * 15.0 * 2.0 / 3.0 - PI * 45.0, 2)]);
    let pattern = &read.found[0].pattern;
    assert!(pattern.outline.bounds().min.distance(Point::new(50.0, 40.0)) < 1e-3);
    assert!((pattern.grain - 45.0).abs() < 1e-3);
    assert_warns(&read, "hatched loop");
    assert_warns(&read, "background");
}

#[test]
fn an_svg_pixel_is_that_of_the_program_that_wrote_it() {
    let svg = |head: &str, attributes: &str| {
        let namespaces =
            r#"xmlns="http://www.w3.org/2000/svg" xmlns:i="http://www.inkscape.org/namespaces/inkscape""#;
        format!(r#"{head}<svg {namespaces} {attributes}><path d="M0 0 h720 v360 h-720"/></svg>"#)
    };
    let view = r#"viewBox="0 0 900 900""#;
    let writers = [
        (svg("", view), 96.0),
        (svg("<!-- Generator: Adobe Illustrator 28 -->", view), 72.0),
        (svg("", r#"width="900" height="900" i:version="0.48.4""#), 90.0),
    ];
    for (text, per_inch) in writers {
        let read = patterns(&text);
        assert_pieces(&read, &[(720.0 * 360.0 * (25.4f64 / per_inch).powi(2), 0)]);
        assert_warns(&read, &format!("{per_inch} units to an inch"));
        let forced = try_patterns(&text, &ImportSettings { units: Some(Unit::Mm), ..settings() });
        assert_pieces(&forced.unwrap(), &[(720.0 * 360.0, 0)]);
    }
}

#[test]
fn every_iges_curve_is_read_and_transformed() {
    let text = fixture("strap-end.igs");
    let outline = 60.0 + PI * 4.5 + 5.0 * 2.0 / 3.0;
    for text in [
        text.clone(),
        text.replace('\n', ""),
        text.replace('\n', "\r\n"),
        text.replace("3Hend,7", "9Hend,7"),
        text.replacen("S      1", "S      1 für Köln", 1),
    ] {
        let read = patterns(text);
        assert_pieces(&read, &[((outline - 2.0 * PI - 4.0 / 3.0) * 100.0, 2)]);
        assert!(read.found[0].pattern.outline.bounds().max.distance(Point::new(100.0, 130.0)) < 0.01);
    }
}

#[test]
fn iges_must_be_whole_and_flat() {
    let text = fixture("strap-end.igs");
    let turned = |matrix: &str| text.replace("0,-1,0,10,1,0,0,0,0,0,1,0;      ", &format!("{matrix:32}"));
    assert_warns(&patterns(turned("1,0,0,0,0,0,1,0,0,1,0,0;")), "x-z plane");
    assert_refused(turned("1,0,0,0,0,.6,0,0,0,.8,1,0;"), "3-D");
    assert_refused(&text[..text.len() - 200], "ends early");
    assert_refused(text.replace("110,8,3", "110,x,3"), "not a number");
}

#[test]
fn other_formats_are_named() {
    assert_refused(b"AC1032\0\0\0", "DWG");
    assert_refused("%PDF-1.7", "PDF");
    assert_refused("", "empty");
    assert_refused("Dear customer,\nthank you.", "not a drawing");
    assert_refused(&fixture("strap.svg")[..600], "not well-formed");
}
