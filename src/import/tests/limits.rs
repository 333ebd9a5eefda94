use super::*;

/// Blocks B0 to B`depth`, each inserting the one before it `copies` times.
fn nested_blocks(inside: &str, depth: usize, copies: usize) -> String {
    let block = |level: usize| {
        format!("BLOCK 2=B{level} {} ENDBLK ", format!("INSERT 2=B{} ", level - 1).repeat(copies))
    };
    let blocks: String = (1..=depth).map(block).collect();
    dxf_with_blocks(&format!("BLOCK 2=B0 {inside} ENDBLK {blocks}"), &format!("INSERT 2=B{depth}"))
}

#[test]
fn blocks_cannot_multiply_without_end() {
    assert_refused(nested_blocks("INSERT 2=B1", 1, 1), "block B1 inserts itself");
    assert_refused(nested_blocks(PLATE, 40, 1), "limit of 32 blocks");
    assert_refused(nested_blocks(PLATE, 20, 10), "vertices");
    assert_refused(nested_blocks("", 20, 10), "vertices");
    assert_refused(dxf_with_blocks("BLOCK 2=B ENDBLK", "INSERT 2=B 70=1e18 71=1e18"), "vertices");
}

#[test]
fn svg_cannot_multiply_without_end() {
    let svg =
        |head: &str, body: &str| format!(r#"{head}<svg xmlns="http://www.w3.org/2000/svg">{body}</svg>"#);
    let level = |level: usize| {
        format!(r#"<g id="g{level}">{}</g>"#, format!(r##"<use href="#g{}"/>"##, level - 1).repeat(10))
    };
    assert_refused(svg("", &(1..12).map(level).collect::<String>()), "vertices");
    assert_refused(svg("", r##"<g id="a"><use href="#a"/></g>"##), "holds itself");
    assert_refused(svg("", &("<g>".repeat(20_000) + &"</g>".repeat(20_000))), "deeper");
    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY a "{}">]>"#, "x".repeat(100_000));
    assert_refused(svg(&entity, &"&a;".repeat(100_000)), "vertices");
}

#[test]
fn huge_numbers_are_refused() {
    assert_refused(dxf(&["CIRCLE 10=0 20=0 40=1e300"]), "limit");
    assert_refused(dxf(&["LWPOLYLINE 70=1 10=0 20=0 42=1e30 10=9 20=0"]), "limit");
    assert_refused(dxf(&["SPLINE 71=30000 10=0 20=0"]), "degree");
    assert_refused(
        fixture("strap-end.igs").replace("106,1,3,0,0,6,0,3,0,0;   ", "106,1,9D18,0,0,6,0,3,0,0;"),
        "fewer parameters",
    );
    assert_refused(fixture("strap-end.igs").replace("102,5,3,5,7,9,11", "102,5,3,5,7,9,13"), "holds itself");
}

#[test]
fn a_scribble_is_refused_before_it_is_untangled() {
    let scribble: Vec<_> =
        (0..5000u32).map(|step| [f64::from(step * 7919 % 1009), f64::from(step * 4391 % 997)]).collect();
    assert_refused(dxf(&[&polyline("0", true, &scribble)]), "too many lines");
}

#[test]
fn heaps_of_lines_and_of_crossing_flaws_are_refused() {
    let block = |entity: String| format!("BLOCK 2=B {entity} ENDBLK");
    let dashes = dxf_with_blocks(&block(line("0", [0.0; 2], [1.0; 2])), "INSERT 2=B 70=500 71=500 44=3 45=3");
    assert_refused(dashes, "limit of 200000 lines");
    let slits = "INSERT 2=B 71=1000 45=1 INSERT 2=B 10=1000 50=90 71=1000 45=1 ".to_owned();
    let outline = rectangle("OUTLINE", [-9.0; 2], [2000.0; 2]);
    assert_refused(
        dxf_with_blocks(&block(rectangle("FLAW", [0.0; 2], [1000.0, 0.2])), &(slits + &outline)),
        "too many lines",
    );
}

#[test]
fn thousands_of_perforations_are_ordinary() {
    let hole = rectangle("0", [0.0; 2], [2.0; 2]);
    let entities = rectangle("0", [-5.0; 2], [600.0; 2]) + " INSERT 2=HOLE 70=100 71=100 44=5 45=5";
    let read = patterns(dxf_with_blocks(&format!("BLOCK 2=HOLE {hole} ENDBLK"), &entities));
    assert_pieces(&read, &[(320_000.0, 10_000)]);
}

#[test]
fn a_long_layer_name_is_charged_to_each_entity_that_takes_it() {
    let insert = format!("INSERT 8={} 2=B 70=300 71=300", "x".repeat(100_000));
    assert_refused(dxf_with_blocks(&format!("BLOCK 2=B {PLATE} ENDBLK"), &insert), "vertices");
}

#[test]
fn blank_iges_lines_are_charged_each_time_they_are_read() {
    let record = |data: &str, section: char| format!("{data:72}{section}      1\n");
    let parts = [
        record("Lines that share their parameters", 'S'),
        record("1H,,1H;;", 'G'),
        (record("     110       1", 'D') + &record("     110", 'D')).repeat(3000),
        record("110,0,0,0,9,9,", 'P'),
        record("", 'P').repeat(1000),
        record("0;", 'P'),
        record("", 'T'),
    ];
    assert_refused(parts.concat(), "vertices");
}
