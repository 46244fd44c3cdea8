//! The library as a program uses it. The command's tests cover the text and the JSON.
#![cfg(feature = "z3")]

#[path = "../../examples/check.rs"]
#[expect(dead_code, reason = "its `main` reads the arguments of the process")]
mod example;
mod modules;
mod witnesses;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use flatmc_report::checker::Batch;
use flatmc_report::{
    Checker, Checks, Error, Int, Model, ModelOptions, Properties, Question, Replay, Report, Source,
    Status, Stutter, Verdict, WarningLevel,
};

const POOL: &str = r#"digraph {
  __start -> s [updates="free:=?", guards="free >= 1"];
  s -> s [props="take", when="free >= 1", updates="free-=1, held+=1"];
}"#;

fn example_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name)
}

fn pool(options: &ModelOptions) -> Result<Model, Error> {
    Model::new(Source::new("pool.dot", POOL), options)
}

fn only_report(checks: Result<Checks, Error>) -> Report {
    let mut checks = checks.unwrap();
    assert_eq!(checks.len(), 1);
    checks.next().unwrap().unwrap()
}

fn statuses(replay: Result<Replay, Error>) -> Vec<Status> {
    replay.unwrap().map(|replayed| replayed.unwrap().status).collect()
}

#[test]
fn the_manuals_program_saves_a_witness_in_every_format() {
    assert!(
        include_str!("../../../docs/library.md").contains(include_str!("../../examples/check.rs"))
    );
    for (name, formula) in [
        ("watchdog.dot", Some("G !reboot")),
        ("buffer.pnml", Some("G full < 5")),
        ("readers.spec", Some("false")),
        ("quorum.ta", None),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let (path, out) = (example_file(name), folder.path().join("out"));
        example::check(&path, formula.map(str::to_owned).as_slice(), &out).unwrap();

        let model = Model::load(path, &ModelOptions::new()).unwrap();
        let saved = Source::read(out.join("results.jsonl")).unwrap();
        assert_eq!(statuses(model.replay(&saved)).last(), Some(&Status::Confirmed), "{name}");
        assert!(Source::read(out.join("witnesses.dot")).unwrap().text().starts_with("digraph"));
    }
}

#[test]
fn checks_outlive_their_inputs_and_move_to_another_thread() {
    fn can_be_shared<T: Send + Sync + 'static>() {}
    can_be_shared::<(Model, Checks, Report, Replay, Error, Batch<'static>)>();

    let checks = {
        let model = pool(&ModelOptions::new().set("free", 7).stutter(Stutter::All)).unwrap();
        model.bound(Checker::new(), &Properties::new().formula("G held <= ?"))
    };
    let report = std::thread::spawn(move || only_report(checks)).join().unwrap();
    assert_eq!(report.bound().unwrap().holds_at, Some(Int::from(7)));

    // The result remembers the options, so the bare file is enough.
    let saved = Source::new("saved", report.to_json());
    assert_eq!(statuses(pool(&ModelOptions::new()).unwrap().replay(&saved)), [Status::Confirmed]);
    let smaller = pool(&ModelOptions::new().set("free", 6)).unwrap();
    assert!(matches!(statuses(smaller.replay(&saved))[..], [Status::Failed(_)]));
    assert!(matches!(Replay::new(&saved).unwrap().next(), Some(Err(Error::Results(_)))));
}

#[test]
fn words_need_no_model() {
    let properties = Properties::new().formula("G F p & G F !p");
    let report = only_report(Checks::sat(Checker::new(), &properties));
    assert_eq!(report.verdict(), Verdict::Found);
    assert_eq!(statuses(Replay::new(&Source::new("saved", report.to_json()))), [Status::Confirmed]);
    let without_model = Checks::new(Checker::new(), None, Question::Verify, &properties);
    assert!(matches!(without_model, Err(Error::Model(_))));
}

#[test]
fn a_vacuous_proof_has_its_warning_at_every_level() {
    let model = pool(&ModelOptions::new().set("free", 2)).unwrap();
    for (level, expected) in
        [(WarningLevel::Normal, &["blocked", "no_run"][..]), (WarningLevel::Quiet, &["no_run"])]
    {
        let checks = model.verify(Checker::new(), &Properties::new().formula("G held = 5"));
        let report = only_report(checks.map(|checks| checks.warning_level(level)));
        let kinds: Vec<_> = report.warnings().iter().map(|warning| warning.kind()).collect();
        assert_eq!((report.verdict(), &kinds[..]), (Verdict::Holds, expected));
    }
}

#[test]
fn an_error_says_which_input_is_at_fault_and_where() {
    let options = ModelOptions::new();
    let missing = Model::load(example_file("missing.dot"), &options);
    assert!(matches!(missing, Err(Error::Read(ErrorKind::NotFound, _))));
    assert!(matches!(pool(&options.clone().set("free", 2.5)), Err(Error::Model(_))));
    assert!(matches!(Replay::new(&Source::new("saved", "{")), Err(Error::Results(_))));

    let model = pool(&options).unwrap();
    let file = Source::new("p.cltl", "G take\nG tak\nF hold > 1\n");
    let error = model.verify(Checker::new(), &Properties::new().source(file)).unwrap_err();
    let Error::Properties(messages) = &error else { panic!("{error}") };
    let places: Vec<_> = messages.iter().map(|it| it.location().unwrap().to_string()).collect();
    assert_eq!(places, ["p.cltl:2:3", "p.cltl:3:3"]);
    assert!(error.to_string().contains("did you mean `take`?"), "{error}");

    let no_shard = Properties::new().formula("true").shard(1, 0);
    assert!(matches!(model.verify(Checker::new(), &no_shard), Err(Error::Properties(_))));
}
