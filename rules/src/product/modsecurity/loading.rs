//! Slips for which a product loads no rule at all. The list has the common ones, and is not a whole grammar.

use super::chain::{Action, Chain, Link, View};
use super::effects::{DISRUPTIVE, LOGGING_PHASE, NOTES};
use crate::Product;
use crate::product::is_in;

/// The starts of the names of all variables.
const VARIABLES: &str = "args auth_type duration env files full_request geo global highest_severity \
    inbound_data_error ip json matched_var modsec_build msc_pcre multipart_ outbound_data_error path_info perf_ \
    query_string remote_ reqbody_ request_ resbody_ resource response_ rule script_ sdbm_delete_error server_ session \
    status stream_ time tx unique_id urlencoded_error user webappid webserver_error_log xml";
const TRANSFORMATIONS: &str = "base64decode base64decodeext base64encode cmdline compresswhitespace cssdecode \
    escapeseqdecode hexdecode hexencode htmlentitydecode jsdecode length lowercase md5 none normalisepath \
    normalisepathwin normalizepath normalizepathwin parityeven7bit parityodd7bit parityzero7bit removecomments \
    removecommentschar removenulls removewhitespace replacecomments replacenulls sha1 sqlhexdecode trim trimleft \
    trimright uppercase urldecode urldecodeuni urlencode utf8tounicode";
const SEVERITIES: &str = "emergency alert critical error warning notice info debug";
const WITHOUT_ARGUMENT: &str = "detectsqli detectxss geolookup nomatch unconditionalmatch validatehash \
    validateurlencoding validateutf8encoding";

/// Whether this rule has a slip that keeps one of the products that it is read for from loading its file.
pub fn is_refused(chain: &Chain) -> bool {
    let is_id = |id: &str| id.parse::<i32>().is_ok_and(|number| number > 0 && number.to_string() == id);
    let is_refused_link = |(number, link): (usize, &Link)| {
        link.views.iter().any(|view| {
            let is_misplaced = |Action { name, .. }: &Action| {
                let disrupts = DISRUPTIVE.contains(&&**name) && name != "pass";
                let is_of_head = NOTES.contains(&&**name) || ["id", "phase"].contains(&&**name);
                let is_too_late = disrupts && name != "allow" && chain.phase() == Some(LOGGING_PHASE);
                (number > 0 && disrupts)
                    || (view.reader == Product::ModSecurity2 && (is_too_late || (number > 0 && is_of_head)))
            };
            is_refused_test(view, &link.text)
                || view
                    .actions
                    .iter()
                    .any(|action| is_misplaced(action) || is_refused_action(action, view.reader))
        })
    };
    !chain.id().is_some_and(is_id)
        || (chain.links[0].value("phase").is_some() && chain.phase().is_none())
        || chain.links.iter().enumerate().any(is_refused_link)
}

fn is_variable(name: &str) -> bool {
    let name = name.trim().trim_start_matches(['!', '&']).to_ascii_lowercase();
    VARIABLES.split_whitespace().any(|start| name.starts_with(start))
}

/// ModSecurity 3 takes a `%` at the end of a text, and every `%{`, for the start of a macro.
fn has_bad_macro(text: &str) -> bool {
    text.ends_with('%') || text.split("%{").skip(1).any(|rest| !rest.contains('}') || !is_variable(rest))
}

/// `line` is all that follows the directive's name.
fn is_refused_test(view: &View, line: &str) -> bool {
    // A regex that picks arguments may hold a bar.
    let names = view.variables.split(":/").next().unwrap_or_default().split('|');
    let after_quotes = line.rsplit_once('"').map_or(line, |(_, after)| after).trim();
    let (name, argument) =
        view.operator.as_ref().map_or(("nomatch", ""), |test| (&*test.name, &*test.argument));
    (view.operator.is_some()
        && !names.into_iter().all(|name| is_variable(name.trim_start_matches(['\\', '\n', ' ']))))
        || (argument.is_empty() && !is_in(WITHOUT_ARGUMENT, name))
        || match view.reader {
            Product::ModSecurity2 => after_quotes.starts_with('#') || name == "rxglobal",
            Product::ModSecurity3 => {
                (!view.actions.is_empty() && !after_quotes.is_empty() && !after_quotes.starts_with('#'))
                    || line.to_ascii_lowercase().contains(&format!("@{name}\t"))
                    || argument.ends_with('%')
                    || (!name.starts_with("rx") && !name.starts_with("pm") && has_bad_macro(argument))
            }
            _ => false,
        }
}

fn is_refused_action(Action { name, value, written, .. }: &Action, reader: Product) -> bool {
    let is_quoted = written.ends_with('\'');
    let is_loose = written
        .split_once(':')
        .is_some_and(|(before, after)| before.ends_with(' ') || after.starts_with(' '));
    let is_bad_value = match &**name {
        "t" => !is_in(TRANSFORMATIONS, &value.to_ascii_lowercase()),
        "severity" if is_in(SEVERITIES, &value.to_ascii_lowercase()) => false,
        "severity" | "maturity" | "accuracy" | "status" => value.parse::<u16>().is_err(),
        name => NOTES.contains(&name) && !written.contains(':'),
    };
    is_loose
        || is_bad_value
        || match (reader, &**name) {
            (Product::ModSecurity2, _) => {
                is_quoted && value.replace(r"\\", "").replace(r"\'", "").contains('\\')
            }
            (Product::ModSecurity3, "t" | "ctl") => is_quoted,
            (Product::ModSecurity3, "ver") => !is_quoted,
            (Product::ModSecurity3, "msg" | "logdata" | "tag") => value.is_empty() || has_bad_macro(value),
            (Product::ModSecurity3, name) => {
                ["", "pause"].contains(&name) || name.starts_with("sanitise") || written.ends_with(':')
            }
            _ => false,
        }
}
