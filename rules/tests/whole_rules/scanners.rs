//! Nosey Parker and uap-core, and how a file shows its product.

use crepe_rules::{LoadOptions, Product};

use crate::support::{as_product, check, load, refusal};

#[test]
fn nosey_parker_drops_comments_and_reports_only_what_a_group_captures() {
    let rule = |rest: &str| format!("rules:\n- id: np.key.1\n  name: Key\n  {rest}\n");
    check(
        "rules.yml",
        &[
            ("wider", &rule("pattern: '(?x) (a«→|b») (?# the key )'")),
            ("equal", &rule("pattern: '(a)(?# «old→new» )'\n  examples: [«a→aa»]")),
            ("none", &rule("pattern: '«(a)→a»'")),
            ("none", &rule("pattern: '(a)'«→\n  someNewKey: 1»")),
        ],
    );
    let chosen = "rulesets:\n- id: default\n  include_rule_ids: [np.a]\nrules:\n- {id: «np.a→np.b», name: A, pattern: (a)}\n";
    check("rules.yml", &[("none", chosen)]);
}

#[test]
fn in_uap_core_captures_and_order_are_doubts() {
    let list = |rules: &str| {
        format!("user_agent_parsers:\n{}\n", rules.replace("; ", "\n").replace("R ", "- regex: "))
    };
    check(
        "regexes.yaml",
        &[
            ("wider?", &list(r"R '(Kettle«→|Urn»)/(\d+)'")),
            ("equal?", &list("«R Kettle; R Urn→R Urn; R Kettle»")),
            ("wider?", &list("«→R Urn; »R Kettle")),
            ("wider", &list("R Kettle«→; R Urn»")),
            ("none", &list("R Kettle;   family_replacement: «Pot→Pan»")),
        ],
    );
}

#[test]
fn only_a_sure_sign_names_a_product() {
    for (name, text, product) in [
        ("r.yaml", "rules:\n- {id: a, name: A, pattern: a, examples: [a]}", Product::Plain),
        ("r.yaml", "rules:\n- {id: a, name: A, pattern: a, negative_examples: [b]}", Product::NoseyParker),
        ("r.yaml", "os_parsers:\n- regex: a", Product::Uap),
        ("r.toml", "[[rules]]\nid = 'a'\nregex = 'a'", Product::Gitleaks),
        ("r.cf", "body A /a/", Product::SpamAssassin),
    ] {
        assert_eq!(load(name, text).products().collect::<Vec<_>>(), [product], "{text}");
    }
    assert!(Product::ALL.iter().all(|&product| Product::from_name(product.name()) == Some(product)));
    let mut options: LoadOptions = as_product(Product::Gitleaks);
    options.format = Some(crepe_rules::Format::Csv);
    assert!(
        refusal("r.csv", "id,pattern\na,b\n", &options).contains("cannot be read with --product gitleaks")
    );
}
