//! Witnesses of random PRISM models, from the engines through JSON back to the evaluator.

use flatmc_report::{Checker, Format, Model, ModelOptions, Properties, Source, Status};
use flatmc_testkit::{Modules, seeds};

use super::{only_report, statuses};

#[test]
fn saved_commands_and_branches_lead_back_to_the_run() {
    let mut replayed = 0;
    for mut rng in seeds(30) {
        let modules = Modules::random(&mut rng);
        let options = ModelOptions::new().format(Format::Prism).set("N", modules.constant);
        let options = if rng.bool() { options.fair() } else { options };
        let model = Model::new(Source::new("model", modules.to_string()), &options).unwrap();
        for formula in ["G F m0", "F[m0 > 20] p"] {
            let checker = Checker::new().engines(["explore", "balance"]).unwrap().jobs(1);
            let report = only_report(model.find(checker, &Properties::new().formula(formula)));
            if report.witness().is_some() {
                let saved = Source::new("saved", report.to_json());
                assert_eq!(
                    statuses(model.replay(&saved)),
                    [Status::Confirmed],
                    "{modules}{report}"
                );
                replayed += 1;
            }
        }
    }
    assert!(replayed >= 10, "{replayed}");
}
