//! Every share of time and of memory, each with its reason.
//!
//! Limits on the size of one data structure, such as the longest cycle that a walk repeats, are no
//! shares. They stand beside the code that they protect.

/// Scheduling weights. A job gets time in proportion to its weight, and at most one thread.
pub(crate) mod weight {
    /// A search through so few configurations that it is sure to end soon gets a thread of its own.
    pub(crate) const SEARCH_SURE_TO_END: f64 = 20.0;
    /// One through finitely many gets most of a thread, until its frontier shows that it still branches.
    pub(crate) const SEARCH_LIKELY_TO_END: f64 = 8.0;

    /// Exploration decides every finite model in the end, but most models are far too large.
    pub(crate) const EXPLORE: f64 = 1.5;
    /// A factor for further threads of the packed search, which mostly use cores that would be idle.
    pub(crate) const EXPLORE_FURTHER_THREAD: f64 = 0.15;
    /// With counts and growing counters it can only guess, among configurations that may be too many.
    pub(crate) const EXPLORE_GUESSING: f64 = 0.1;

    /// One walker for each entry. The first finds most witnesses; the others use up idle cores.
    pub(crate) const WALKERS: [f64; 4] = [2.0, 0.2, 0.02, 0.02];

    /// Polyhedra make most proofs about programs with a few counters.
    pub(crate) const INVARIANTS: f64 = 3.0;
    /// The merged model is smaller, but its invariants are weaker.
    pub(crate) const INVARIANTS_OF_QUOTIENT: f64 = 1.5;
    /// With many counters the flow equation is the likelier way to a proof.
    pub(crate) const INVARIANTS_OF_MANY_COUNTERS: f64 = 0.5;
    /// A formula that counts may be valid for reasons that only invariants of its balances show.
    pub(crate) const INVARIANTS_OF_COUNTING_FORMULA: f64 = 1.0;
    /// Few formulas without a count are valid.
    pub(crate) const INVARIANTS_OF_PLAIN_FORMULA: f64 = 0.1;
    /// After a witness they only narrow the search for the least depth, mostly in the first attempts.
    pub(crate) const INVARIANTS_AFTER_WITNESS: f64 = 0.1;

    /// The control graph is small, so longest paths in it are soon done.
    pub(crate) const BALANCE_ON_CONTROL_GRAPH: f64 = 2.0;
    /// The configurations may well be infinitely many.
    pub(crate) const BALANCE_ON_CONFIGURATIONS: f64 = 0.5;

    /// The flow equation makes most proofs about nets and threshold automata.
    pub(crate) const FLOW: f64 = 3.0;
    /// Each further solver works on the same proof, and gets this part of the weight of the one before.
    pub(crate) const FLOW_FURTHER_SOLVER: f64 = 0.2;

    /// Only this search finds inner loops with large counts.
    pub(crate) const NESTED: f64 = 1.0;
    /// Where all constants are small, the other engines can write inner loops out.
    pub(crate) const NESTED_WITH_SMALL_CONSTANTS: f64 = 0.05;

    /// The least open depth has 1, and each greater one this part of the one before: it costs more.
    pub(crate) const SCHEMA_NEXT_DEPTH: f64 = 0.5;
    /// A factor for `--minimal`, as only these jobs can show that a depth is the least.
    pub(crate) const SCHEMA_FOR_LEAST_DEPTH: f64 = 8.0;
    /// A factor for a backend's further configurations, which differ mostly in their arithmetic.
    pub(crate) const SCHEMA_VARIANT_WITHOUT_ARITHMETIC: f64 = 0.05;
    /// For the least depth, a second thread does more good at another depth than at the same.
    pub(crate) const SCHEMA_VARIANT_FOR_LEAST_DEPTH: f64 = 0.3;

    /// The three kinds of sweep together get about as much as the schemas at all their depths.
    pub(crate) const SWEEP: f64 = 0.7;
    /// Sweeps over bits leave little arithmetic for a backend's configurations to differ in.
    pub(crate) const SWEEP_VARIANT_OVER_BITS: f64 = 0.1;
    /// A factor where no count matters, as the schemas are then the quicker of the two.
    pub(crate) const SWEEP_WITHOUT_NUMBERS: f64 = 0.2;

    /// One query decides a flat model.
    pub(crate) const COMPLETE: f64 = 2.0;

    /// On plain LTL the tableau is the strongest engine by far.
    pub(crate) const WORDS: f64 = 12.0;
    /// If the formula counts, it can only be lucky.
    pub(crate) const WORDS_IF_COUNTING: f64 = 0.5;
}

/// Fixed amounts of time.
pub(crate) mod time {
    use std::time::Duration;

    const fn millis(count: u64) -> Duration {
        Duration::from_millis(count)
    }

    /// The presolve by exploration. Most finite models are decided within it.
    pub(crate) const PRESOLVE_EXPLORE: Duration = millis(3);
    /// The same where exploration is sure to end, so that often no thread or solver need start.
    pub(crate) const PRESOLVE_EXPLORE_IF_FINITE: Duration = millis(50);
    /// The same without counters, where no other engine would be quicker.
    pub(crate) const PRESOLVE_EXPLORE_WITHOUT_COUNTERS: Duration = millis(200);
    /// The presolve by walks, which find most shallow bugs at once.
    pub(crate) const PRESOLVE_WALK: Duration = millis(5);
    /// The presolve by the tableau, which decides most large formulas within it.
    pub(crate) const PRESOLVE_WORDS: Duration = millis(30);

    /// The first slice of a job without a solver. It is short, as a pause costs such a job little.
    pub(crate) const FIRST_SLICE: Duration = millis(20);
    /// The first slice of a search by a solver, which has to start first.
    pub(crate) const FIRST_SOLVER_SLICE: Duration = millis(100);
    /// What is added to that for each term of a schema, which the solver must read and simplify.
    pub(crate) const PER_SCHEMA_TERM: Duration = Duration::from_micros(8);
    /// Below a witness most depths must be refuted, which takes so many times as long as finding.
    pub(crate) const REFUTING_FACTOR: u32 = 4;
    /// The first slice for the query that covers a flat model. A pause loses all its work.
    pub(crate) const FIRST_COMPLETE_SLICE: Duration = millis(200);
    /// A job that restarts loses all its slices but the last. Steep growth keeps that loss small.
    pub(crate) const SLICE_GROWTH: f64 = 3.0;

    /// What one number of sweeps gets before a greater one is tried, where a witness is likelier.
    pub(crate) const SWEEP_PATIENCE: Duration = millis(150);
    /// What is added to that for each term of the query.
    pub(crate) const PER_SWEEP_TERM: Duration = Duration::from_micros(5);
    /// What the first edges that the flow equation suggests get. Most suggestions are wrong.
    pub(crate) const GUIDED_TRIAL: Duration = millis(100);

    /// A flat witness is easier to read, and readers of version 1 of the JSON know no other. So a race
    /// that has only one with inner loops goes on for half as long again and this much more, in case there is.
    pub(crate) const WAIT_FOR_FLAT_WITNESS: Duration = millis(35);
    /// But it never waits longer than this.
    pub(crate) const LONGEST_WAIT_FOR_FLAT_WITNESS: Duration = millis(1000);
    /// For making a witness simpler. Most of the gain comes at once.
    pub(crate) const SHRINKING: Duration = millis(25);
    /// Who limits the depth expects an end. A job that has none holds such a check open this long.
    pub(crate) const ENDLESS_JOB_WITH_DEPTH_LIMIT: Duration = millis(300);
    /// For the other solvers to contradict a refutation by one that is not built in.
    pub(crate) const SECOND_OPINION: Duration = millis(1000);
    /// A check that takes longer is hard, and a batch then stops checking ahead to give it all threads.
    pub(crate) const EASY_CHECK: Duration = millis(100);

    /// The first turn of a strategy in the search for a certificate. Most that succeed need no more.
    pub(crate) const FIRST_CERTIFYING_SLICE: Duration = millis(300);
    /// The flow equation of a large net is one long query, which a pause would lose. And where the
    /// configurations are too many without the reductions, it is the likeliest way that is left.
    pub(crate) const FIRST_CERTIFYING_SLICE_OF_FLOW: Duration = millis(1500);

    /// The search for any run at all gets this long, or twice as long as the proof that calls for it.
    pub(crate) const VACUITY: Duration = millis(1000);
    /// The search for a step that leaves a range, before the first check. Most are near a start.
    pub(crate) const FAULTS_BEFORE_CHECK: Duration = millis(50);
    /// The same after a proof, which is worth little without it: this long, or twice as long as that.
    pub(crate) const FAULTS_AFTER_PROOF: Duration = millis(2000);
    /// The search for dead ends near a start. It takes a millisecond, unless guards are huge.
    pub(crate) const NEARBY_DEAD_ENDS: Duration = millis(100);
    /// The search for a deep dead end, which is only worth a warning.
    pub(crate) const DEEP_DEAD_END: Duration = millis(333);

    /// For all empty premises of a batch. They have more, so that other caveats cannot starve them.
    pub(crate) const PREMISES: Duration = millis(4);
    /// For all irrelevant subformulas of a batch.
    pub(crate) const SUBFORMULAS: Duration = Duration::from_micros(1500);
    /// Each proof adds this fraction of its own time to both, so caveats never slow a batch much.
    pub(crate) const CAVEAT_DIVISOR: u32 = 50;
    /// To refute a premise is about as hard as the proof, so that gets as long again, up to this.
    pub(crate) const PREMISE_OVERTIME: Duration = millis(100);
    /// Most premises hold early on, which exploration sees in this time and the prover never does.
    pub(crate) const PREMISE_EXPLORATION: Duration = millis(1);
}

/// The most that a method may hold, in percent of the memory of a check. All but the solvers draw on
/// one [pool](crate::budget::MemoryPool), so what one does not use is free for the others.
pub(crate) mod memory {
    /// All engines together. The rest is for the solvers, and for what is too small to count.
    pub(crate) const POOL: usize = 80;
    /// What each method may have even if the pool is empty, so that a large one starves no small one.
    pub(crate) const GUARANTEED: usize = 1;
    /// The solvers together, or what the engines leave if that is less. More rarely helps a solver.
    pub(crate) const SOLVERS: usize = 35;

    /// Exploration that ends with an exact answer if only the configurations fit.
    pub(crate) const EXACT_SEARCH: usize = POOL;
    /// Exploration that can only guess, which pays only while it is small.
    pub(crate) const GUESSING_SEARCH: usize = 8;
    /// Configurations that wait for the next check of a batch, which may have no use for them.
    pub(crate) const CACHE: usize = 20;
    /// The automaton, where it is built in advance. A larger one is better built on demand.
    pub(crate) const WHOLE_AUTOMATON: usize = 1;
    /// A walker keeps only its path and the automaton.
    pub(crate) const WALKER: usize = 1;
    /// The tableau and its lemmas.
    pub(crate) const TABLEAU: usize = 20;
    /// Polyhedra run out of time long before they fill this.
    pub(crate) const INVARIANTS: usize = 10;
    /// The same for a smaller problem than the model.
    pub(crate) const INVARIANTS_OF_SMALLER_PROBLEM: usize = 3;
    /// The product of the flow equation. No solver would finish the query of a larger one.
    pub(crate) const FLOW: usize = 5;

    /// The graph in the check of a certificate. The engines have ended by then, but two checks may run.
    pub(crate) const CERTIFICATE: usize = 40;

    /// In bytes: a few thousand configurations, among which dead ends are looked for.
    pub(crate) const NEARBY_DEAD_ENDS_BYTES: usize = 200 << 10;
}
