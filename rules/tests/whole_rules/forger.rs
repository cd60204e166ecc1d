//! Edits secrets files as a dishonest vendor could. Such a file names the digest of its manifest, so this works the
//! manifest out as `docs/formats.md` describes it, for releases that do not hide their ids.

use crepe_core::pattern::Reading;
use crepe_core::statement::Opening;
use crepe_rules::{Manifest, Secrets};
use serde_json::{Value, json};

pub fn stored(secrets: &Secrets) -> Value {
    serde_json::from_str(&secrets.to_json()).unwrap()
}

pub fn forged(secrets: &Secrets, edit: impl FnOnce(&mut Value)) -> Secrets {
    let mut file = stored(secrets);
    edit(&mut file);
    let manifest = Manifest::from_json(published(&file).to_string().as_bytes()).unwrap();
    file["manifest"] = json!(manifest.digest());
    Secrets::from_json(file.to_string().as_bytes()).unwrap()
}

fn text(value: &Value) -> &[u8] {
    value.as_str().unwrap_or_default().as_bytes()
}

fn digest(value: &Value) -> [u8; 32] {
    blake3::Hash::from_hex(text(value)).unwrap().into()
}

fn salted(file: &Value, purpose: &str, fields: &[&[u8]]) -> Value {
    let mut hasher = blake3::Hasher::new_keyed(&digest(&file["set"]["key"]));
    for field in [b"crepe manifest conditions v2", purpose.as_bytes()].iter().chain(fields) {
        hasher.update(&(field.len() as u64).to_le_bytes()).update(field);
    }
    json!(hasher.finalize().to_string())
}

fn first_id(rule: &Value) -> &[u8] {
    text(rule.get("was").unwrap_or(&rule["id"]))
}

fn published(file: &Value) -> Value {
    let mut set = file["set"].clone();
    set["key"] = salted(file, "key", &[]);
    for kind in ["conditions", "unknown"] {
        set[kind] = salted(file, &format!("set {kind}"), &[&digest(&set[kind])]);
        for rule in set["rules"].as_array_mut().unwrap() {
            rule[kind] = salted(file, &format!("rule {kind}"), &[first_id(rule), &digest(&rule[kind])]);
        }
    }
    let entries: Vec<_> =
        file["rules"].as_array().unwrap().iter().map(|secret| entry(file, secret)).collect();
    json!({ "format": "crepe manifest", "version": 2, "release": file["release"], "hidden_ids": null, "set": set, "rules": entries })
}

fn entry(file: &Value, secret: &Value) -> Value {
    let wholes = file["set"]["rules"].as_array().unwrap();
    let whole = wholes.iter().find(|whole| whole["id"] == secret["rule"]["part"]["rule"]).unwrap();
    let spelling = |rule: &Value| {
        let part = &rule["part"];
        let rivals = rule["rivals"].as_array().into_iter().flatten().map(text);
        let fields: Vec<_> = [first_id(whole), text(&part["name"]), text(&rule["pattern"])]
            .into_iter()
            .chain(rivals)
            .collect();
        let is_needed =
            part["direction"] == "unknown" || part["doubt"].is_string() || part["disputed"] == true;
        is_needed.then(|| salted(file, "spelling", &fields))
    };
    let commitment = |secret: &Value| {
        Opening::from_json(secret["seal"]["opening"].to_string().as_bytes()).unwrap().digest()
    };
    let earlier = secret.get("earlier").map(|earlier| {
        let version = if earlier["rule"]["part"].is_null() { 1 } else { 2 };
        json!({ "sha256": commitment(earlier), "spelling": spelling(&earlier["rule"]), "version": version, "change": earlier["change"] })
    });
    let rule = &secret["rule"];
    let Reading { engine, bytes, .. } = Reading::split(rule["pattern"].as_str().unwrap()).0;
    json!({
        "id": rule["id"], "sha256": commitment(secret), "negated": rule["negated"], "link_of": rule["link_of"],
        "reading": { "engine": engine, "bytes": bytes, "search": true, "unicode": false },
        "part": rule["part"], "spelling": spelling(rule), "earlier": earlier,
    })
}
