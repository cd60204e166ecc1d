//! `crepe release submit`, `list` and `delete`: releases at your prover.

use clap::Args;
use crepe_core::Calculus;
use crepe_proto::v1;
use crepe_rules::{Proved, owners_report};
use serde_json::{Value, json};

use super::prove::{UpgradeArgs, show_to_owner, warn_of_outgrown};
use crate::failure::{Exit, Result};
use crate::output::Console;
use crate::output::pages::Pages;
use crate::service::{Service, required};

#[derive(Args)]
#[command(after_help = "\
The prover goes on if this command or the daemon is interrupted, and the same command then waits for it again.

Example:
  crepe --config DIR/client.toml release submit v1.secrets v2.secrets")]
pub struct Submit {
    /// Let only this verifier, as named in the prover's configuration, have it proved; may be repeated
    #[arg(long = "verifier", value_name = "NAME")]
    verifiers: Vec<String>,
    /// Return once the release is stored, before its rules are proved
    #[arg(long, conflicts_with = "require")]
    no_wait: bool,
    #[command(flatten)]
    upgrade: UpgradeArgs,
}

impl Submit {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        let [old, new] = &self.upgrade.read(console)?;
        self.upgrade.warn_of_shapes([old, new], console)?;
        let recipe = self.upgrade.method.recipe();
        let options = v1::ReleaseOptions::new(recipe, self.upgrade.pad_alike, self.verifiers);
        let (release, v1::SubmitReleaseResponse { rules: results, outgrown, .. }) =
            prover.submit_release([old, new], options, !self.no_wait, &console.progress)?;
        if self.no_wait {
            console.report(&record(&release)?, || {
                console.line(format_args!("The prover has stored it as release {}.", release.id))
            });
            return Ok(Exit::Success);
        }
        warn_of_outgrown(outgrown.iter().map(String::as_str), console);
        let cause = |rule: &v1::RuleRelation| {
            let (own, _) = new.rule(&new.manifest().rules().get(rule.position as usize)?.id)?;
            Some((own.id.clone(), rule.failure.as_ref()?.message.clone()))
        };
        let mut proved = Proved::new(results.iter().filter_map(v1::RuleRelation::proved).collect(), false);
        proved.uses_paper = recipe.calculus == Calculus::Paper && !proved.relations.is_empty();
        let (report, causes) =
            (owners_report([old, new], &proved)?, results.iter().filter_map(cause).collect());
        let conclusion = show_to_owner(report, &causes, self.upgrade.require, console);
        console.aside(format_args!(
            "The prover is ready to prove it, as release {}. A customer needs the two manifests and `crepe release attest`.",
            release.id
        ));
        Ok(conclusion.show(console))
    }
}

fn record(release: &v1::Release) -> Result<Value> {
    let v1::Progress { done, total } = release.progress.unwrap_or_default();
    Ok(json!({
        "id": release.id,
        "created": required(release.create_time)?.to_string(),
        "state": if release.ready { "ready" } else { "generating" },
        "done": done,
        "changed": total,
        "old_sha256": release.old_sha256,
        "new_sha256": release.new_sha256,
        "verifiers": required(release.options.as_ref())?.verifiers,
    }))
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    pages: Pages,
}

impl List {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        self.pages.show(
            console,
            ["id", "created", "state", "done", "changed", "new_sha256"],
            |size, token| {
                let mut request = v1::ListReleasesRequest::default();
                (request.page_size, request.page_token) = (size, token);
                let page = prover.call(prover.connection.releases().list_releases(request))?;
                Ok((page.releases.iter().map(record).collect::<Result<_>>()?, page.next_page_token))
            },
        )
    }
}

#[derive(Args)]
pub struct Delete {
    /// The release's id
    id: String,
}

impl Delete {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        let mut request = v1::DeleteReleaseRequest::default();
        request.id.clone_from(&self.id);
        prover.call(prover.connection.releases().delete_release(request))?;
        console.report(&json!({ "deleted": self.id }), || {
            console.line(format_args!("Deleted the release {}.", self.id))
        });
        Ok(Exit::Success)
    }
}
