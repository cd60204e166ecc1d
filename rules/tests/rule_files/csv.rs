use crepe_rules::Format::Csv;

use crate::support::*;

#[test]
fn tables_as_people_save_them_read_the_same() {
    let tables = [
        "id,pattern\na,\"x{1,2}\"\nb,y",
        "Rule ID;Regex\na;x{1,2}\n;\nb;y",
        "pattern\tid\nx{1,2}\ta\ny\tb",
        "\"id\", \"pattern\"\n\"a\", \"x{1,2}\" \nb,   y",
        "pattern | id\nx{1,2}  | a\ny       | b",
        "sep=,\nMy rules,,\n,,\nid,pattern,\na,\"x{1,2}\",\n,,\nb,y,",
        "Regex\nid,pattern\na,\"x{1,2}\"\nid,pattern\nb,y",
        "id,pattern,note\na,\"x{1,2}\"\n,,,,\n# it's \"new\n#old\nb,y,z",
    ];
    for table in tables {
        assert_eq!(rules(Csv, table), ["a=x{1,2}", "b=y"], "{table}");
    }
}

#[test]
fn a_cell_keeps_its_spaces_quotes_and_line_breaks() {
    let set = read(Csv, "id,pattern\na, x \nb,\"[^\"\"]\n\n# z\"\n\nc,say\"\n");
    assert_eq!(listed(&set), ["a= x ", "b=[^\"]\n\n# z", "c=say\""]);
    assert_eq!(lines(&set), [2, 3, 7]);
    assert_eq!(rules(Csv, "pattern ,id\n\"x \" ,a"), ["a=x "]);
}

#[test]
fn a_long_cell_is_whole() {
    let pattern = "é\"".repeat(1000);
    assert_eq!(read(Csv, &format!("regex\n\"{}\"", pattern.replace('"', "\"\""))).rules[0].pattern, pattern);
}

#[test]
fn a_single_column_has_no_separator() {
    assert_eq!(rules(Csv, "pattern\na{1,2};\nid|regex\n#[0-9]"), ["=a{1,2};", "=id|regex", "=#[0-9]"]);
}

#[test]
fn broken_quotes_spoil_one_row() {
    for row in [r#"a,"[^"]*""#, r#"a,"x"y"#, r#"a,"x"#, r#"a,""#, r#"a,"x"""#] {
        for rest in ["b,y\nc,z", "b,y\nc,\"z\""] {
            let set = read(Csv, &format!("id,pattern\n{row}\n{rest}"));
            assert_eq!(listed(&set), ["a=!", "b=y", "c=z"], "{row}");
            assert_eq!((&*set.rules[0].pattern, lines(&set)), (row, vec![2, 3, 4]));
        }
    }
}

#[test]
fn lines_that_each_open_a_quote_are_not_read_over_and_over() {
    assert_eq!(read(Csv, &format!("id,pattern\n{}", ",a\",\"b\n".repeat(50_000))).rules.len(), 50_000);
}

#[test]
fn an_unquoted_separator_spoils_one_row() {
    for header in ["id,pattern", "id,pattern,,"] {
        let set = read(Csv, &format!("{header}\na,x{{1,2}}\nb,y"));
        assert_eq!(listed(&set), ["a=!", "b=y"]);
        assert_eq!(set.rules[0].pattern, "a,x{1,2}");
    }
    assert_eq!(rules(Csv, "id,pattern,note\na,x{1,2},"), ["a=!"]);
}

#[test]
fn a_piece_of_a_pattern_is_never_an_id() {
    assert_eq!(rules(Csv, "pattern,id\nx{1,2}hush,a"), ["=!"]);
}

#[test]
fn flags_negation_and_other_columns_are_read() {
    let rule = read(Csv, "name,id,regex,flags,negated\nn,a,x,si,TRUE").rules.remove(0);
    assert_eq!((rule.id.as_deref(), &*rule.flags, rule.negated), (Some("a"), "is", true));
    assert_eq!(rule.others.keys().collect::<Vec<_>>(), ["name"]);
}

#[test]
fn what_is_skipped_is_counted() {
    let set = read(Csv, "Title\nid,pattern\n# why\na,\nid,pattern\nb,y");
    let kinds = ["comment lines", "lines above the header", "repeated header rows", "rows without a pattern"];
    assert_eq!(skipped(&set), kinds.map(|kind| (kind, 1)));
}

#[test]
fn the_header_names_one_column_of_patterns() {
    assert_eq!(refusal(Csv, "a,x\nb,y"), "f:1: no header row has a column named `pattern` or `regex`");
    assert_eq!(refusal(Csv, "\nregex,pattern"), "f:2: more than one column could hold the patterns");
}
