//! `replay`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use crate::args;
use crate::console::Console;
use crate::exit::{Exit, Stop};
use crate::model::Reading;
use crate::render::{Message, Page, Tone, printable};
use crate::saved::{Claim, Question, Replayer};
use crate::source::{self, Source};

pub(crate) fn run(options: &args::Model, results: &Path, console: &Console) -> Result<Exit, Stop> {
    source::check_distinct([options.path.as_path(), results])?;
    let flags = Reading::new(options)?;
    let (model, saved) = (Source::read(&options.path)?, Source::read(results)?);
    let claims = Claim::read_all(&saved.text).map_err(|error| saved.message(&error))?;
    if claims.is_empty() {
        return Err(Message::new(format!("{} has no results", saved.name)).into());
    }
    let (mut systems, mut exit, mut replayed) = (HashMap::new(), Exit::Success, 0);
    for claim in &claims {
        let mut page = Page::default();
        let checked = if claim.question == Question::Sat {
            Replayer::for_words(claim).replay(claim)
        } else {
            // A result records the flags that gave the model its meaning.
            let replayer = match systems.entry(flags.completed_by(claim)?) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let (system, _) = new.key().read(&model).map_err(|message| {
                        if new.key().format == flags.format {
                            return message;
                        }
                        let format = new.key().format.name();
                        message.with_help(format!(
                            "the results are of a model in the format `{format}`"
                        ))
                    })?;
                    new.insert(Replayer::new(system))
                }
            };
            replayer.replay(claim)
        };
        let (word, tone, text) = match checked {
            None => ("skipped", Tone::Faint, format!("`{}` has no witness", claim.verdict)),
            Some(Ok(())) => {
                ("ok", Tone::Good, format!("the witness for `{}` replays", claim.verdict))
            }
            Some(Err(fault)) => ("FAILED", Tone::Bad, fault),
        };
        replayed += usize::from(tone != Tone::Faint);
        exit = if tone == Tone::Bad { Exit::Negative } else { exit };
        let line = format!(
            "{}: {}: {}",
            printable(&claim.name),
            console.palette.paint(tone, word),
            printable(&text)
        );
        page.wrap("", "  ", &line);
        console.result(&String::from(page))?;
    }
    if replayed == 0 {
        console.warning(&Message::new(format!(
            "{} has no witness, so nothing was checked",
            saved.name
        )));
    }
    Ok(exit)
}
