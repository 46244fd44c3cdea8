//! Certificates of random problems, against changed problems and with damaged parts. `FLATMC_CASES`
//! makes this the long run.

use std::collections::BTreeMap;
use std::time::Duration;

use flatmc_checker::model::Trace;
use flatmc_checker::{Certificate, Checker, Evidence, Formula, Reason, System};
use flatmc_testkit::{Language, Problem, Rng, formula, schemas, seeds};
use serde_json::Value;

use crate::check;

/// Only a hard problem takes this long, and it is then counted as undecided or uncertified.
const PATIENCE: Duration = Duration::from_millis(1000);
/// Changes to a problem are tried so often, or until one has a witness.
const CHANGES: usize = 24;
const DAMAGES: usize = 3;

#[derive(Debug, Default)]
struct Tally {
    certified: usize,
    uncertified: usize,
    /// The changed problems that have a witness.
    changed: usize,
    /// By the name of a field, how often damage to it was noticed.
    noticed: BTreeMap<String, usize>,
}

fn has_small_witness(system: &System, formula: &Formula) -> bool {
    let is_witness =
        |run| Trace::new(system, run).is_ok_and(|trace| trace.truth(formula) == Some(true));
    schemas(system, 3, &[2, 7]).iter().any(is_witness)
}

/// The text with one sign, digit or letter in place of another.
fn changed(text: &str, rng: &mut Rng) -> String {
    const ALIKE: [&str; 6] = ["01234", "+-", "<>", "pq", "FG", "&|"];
    let mut bytes = text.as_bytes().to_vec();
    let alike = |byte: u8| ALIKE.into_iter().find(|signs| signs.as_bytes().contains(&byte));
    let places: Vec<_> =
        (0..bytes.len()).filter_map(|place| Some((place, alike(bytes[place])?))).collect();
    if let Some((place, signs)) = rng.choice(places) {
        bytes[place] = signs.as_bytes()[rng.usize(..signs.len())];
    }
    String::from_utf8(bytes).unwrap()
}

/// The problem with a small change to its model or to its formula, unless that makes nonsense.
fn variant(problem: &Problem, rng: &mut Rng) -> Option<(System, Formula)> {
    if rng.bool() {
        return Some((
            problem.system.clone(),
            changed(&problem.formula.to_string(), rng).parse().ok()?,
        ));
    }
    let system = System::from_dot(&changed(problem.model_text(), rng)).ok()?;
    let system =
        if problem.system.stutters_when_blocked() { system.with_stutter_all() } else { system };
    Some((system, problem.formula.clone()))
}

/// Every part of `value`, as a pointer, by the name of the field that it is in.
fn parts(value: &Value, pointer: &str, field: &str, all: &mut BTreeMap<String, Vec<String>>) {
    match value {
        Value::Object(fields) => {
            return fields
                .iter()
                .for_each(|(name, part)| parts(part, &format!("{pointer}/{name}"), name, all));
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                parts(item, &format!("{pointer}/{index}"), field, all);
            }
        }
        _ => {}
    }
    all.entry(field.to_owned()).or_default().push(pointer.to_owned());
}

/// The certificate with one part changed, and the name of that part's field.
fn damaged(certificate: &Certificate, rng: &mut Rng) -> (String, Option<Certificate>) {
    let (mut value, mut all) = (serde_json::to_value(certificate).unwrap(), BTreeMap::new());
    parts(&value, "", "", &mut all);
    let (field, pointers) = rng.choice(all).unwrap();
    match value.pointer_mut(&rng.choice(pointers).unwrap()).unwrap() {
        Value::Array(items) if !items.is_empty() => drop(items.remove(rng.usize(..items.len()))),
        Value::Bool(flag) => *flag = !*flag,
        Value::String(text) => *text = changed(text, rng),
        part => {
            let old = part.as_u64().unwrap_or(0);
            *part = rng.choice([old ^ 1, old + 2, old / 2, u64::MAX]).unwrap().into();
        }
    }
    (field, Certificate::from_json(&value.to_string()).ok())
}

impl Tally {
    fn attack(&mut self, problem: &Problem, evidence: Evidence, rng: &mut Rng) {
        let certificate = match evidence {
            Evidence::Proof(proof) => proof.certificate.unwrap(),
            Evidence::Undecided(undecided) if undecided.reason == Reason::Uncertified => {
                println!("uncertified: {problem}");
                return self.uncertified += 1;
            }
            _ => return,
        };
        self.certified += 1;
        assert!(!has_small_witness(&problem.system, &problem.formula), "{problem}");
        assert_eq!(Certificate::from_json(&certificate.to_json()).unwrap(), *certificate);
        // The claim is true here, so damage may go unnoticed. It must not cause a panic.
        for _ in 0..DAMAGES {
            if let (field, Some(damaged)) = damaged(&certificate, rng) {
                let is_noticed = check(&damaged, &problem.system, &problem.formula).is_err();
                *self.noticed.entry(field).or_default() += usize::from(is_noticed);
            }
        }
        let mut variants = (0..CHANGES).filter_map(|_| variant(problem, rng));
        if let Some((system, formula)) =
            variants.find(|(system, formula)| has_small_witness(system, formula))
        {
            self.changed += 1;
            let forgeries: Vec<_> =
                (0..DAMAGES).filter_map(|_| damaged(&certificate, rng).1).collect();
            for forgery in forgeries.iter().chain([&*certificate]) {
                let outcome = check(forgery, &system, &formula);
                assert!(
                    outcome.is_err(),
                    "{problem}\npasses for {formula} on {system:?}:\n{}",
                    forgery.to_json()
                );
            }
        }
    }

    fn assert_is_telling(&self) {
        println!("{self:?}");
        assert!(self.certified > self.uncertified && self.changed > 0, "{self:?}");
        assert!(self.noticed.values().any(|&times| times > 0), "{self:?}");
    }
}

#[test]
fn a_certificate_passes_only_where_there_is_no_witness() {
    // The engine that finds the proof decides which strategy looks for the certificate first.
    let checkers = ["explore", "flow", "invariants", "balance"].map(|engine| {
        Checker::new()
            .engines([engine])
            .unwrap()
            .certify(true)
            .allow_unknown(true)
            .jobs(1)
            .timeout(PATIENCE)
    });
    let mut tally = Tally::default();
    for mut rng in seeds(80) {
        let problem = match rng.u8(..8) {
            0..5 => Problem::of_any_family(&mut rng),
            5..7 => Problem::with_assignments(&mut rng),
            _ => Problem::of_modules(&mut rng),
        };
        if !has_small_witness(&problem.system, &problem.formula) {
            let outcome = checkers[rng.usize(..checkers.len())]
                .batch(problem.system.clone())
                .find(&problem.formula);
            tally.attack(&problem, outcome.unwrap().evidence, &mut rng);
        }
    }
    tally.assert_is_telling();
}

#[test]
fn a_certificate_of_sat_holds_on_every_model() {
    // Each word over the two propositions is a run of this model.
    let letters = ["", "p", "q", "p,q"];
    let words = format!(
        "digraph {{ {} }}",
        letters.map(|letter| format!("0 -> 0 [props=\"{letter}\"];")).concat()
    );
    let (checker, mut tally) =
        (Checker::new().certify(true).jobs(1).timeout(PATIENCE), Tally::default());
    for mut rng in seeds(30) {
        let language = Language { counters: false, counting: rng.bool() };
        let conjuncts = [(); 3].map(|()| format!("({})", formula(&mut rng, 2, language)));
        let problem = Problem::new(&words, &conjuncts.join(" & "));
        tally.attack(&problem, checker.sat(&problem.formula).unwrap().evidence, &mut rng);
    }
    tally.assert_is_telling();
}
