//! What comes before a run's first step: its checkpoint and journal are read, its model is found
//! unchanged, and its search is put together.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::checkpoint::Snapshot;
use super::settings::SolverSettings;
use crate::base::text::Survives;
use crate::base::{Error, Result};
use crate::runtime::Search;
use crate::runtime::control::Control;
use crate::runtime::evaluation::{
    Cache, Evaluator, Journal, Log, Pool, Recorder, TrialKeeper, witness,
};
use crate::runtime::pending::Pending;
use crate::runtime::threads::Threads;

/// The search of a run, and the snapshot that it is to go on from.
pub(super) fn open(settings: &mut SolverSettings) -> Result<(Search, Option<Snapshot>)> {
    let (problem, mut started) =
        (settings.problem.clone(), settings.started.unwrap_or_else(Instant::now));
    let source = settings.resume.as_ref().and_then(|checkpoint| checkpoint.file.clone());
    let resume = settings.resume.take();
    let mut snapshot = resume.map(|it| it.into_snapshot(&problem, settings.seed)).transpose()?;
    // The problem that a run is salvaged with may not say that it is noisy.
    settings.noisy |=
        settings.only_looks && snapshot.as_ref().is_some_and(|it| it.leaders.is_some());
    let done = snapshot.as_ref().map_or((0, 0.0), |it| (it.counters.evaluations, it.seconds));

    if snapshot.as_ref().is_some_and(|it| it.sent.is_some() != settings.asynchronous) {
        return Err(Error::parameter(
            "asynchronous",
            "this has changed since the checkpoint was saved",
        ));
    }
    let replay = settings.replay.take().filter(|_| snapshot.is_none());

    // Under ask and tell the answers are the caller's, and saved with the search.
    let (caller, saving) = (settings.caller.take(), settings.saving.as_ref());
    let cache = problem.cache().filter(|_| caller.is_none() && !settings.only_looks);
    let mut journal = (caller.is_none()
        && (saving.is_some() || source.is_some() || replay.is_some()))
    .then(|| {
        let files = saving.map(|saving| (saving.path.as_path(), saving.first_files()));
        // A cache that has no file is filled again from the journal.
        let keeps_all = settings.asynchronous || cache.as_ref().is_some_and(|it| !it.has_file());
        Journal::new(files, keeps_all)
    });
    if let (Some(journal), Some(source)) = (&mut journal, &source) {
        journal.replay(source, done, cache.as_deref())?;
    }
    if caller.is_none() && !settings.only_looks {
        let began = Instant::now();
        let resumed = snapshot.as_ref().map(|snapshot| (snapshot, journal.as_ref()));
        check_model(settings, resumed, cache.as_deref()).map_err(|error| match &source {
            Some(source) if error.is_input() && !error.has_help() => error.in_file(source).help(
                "put it back as it was, or start a new run from the old solutions, with \
                 `warm_start` (in Python, `x0`) set to their folder",
            ),
            _ => error,
        })?;
        started += began.elapsed();
    }
    if let Some(journal) = journal.as_ref().filter(|_| source.as_ref() != saving.map(|it| &it.path))
    {
        journal.remove();
    }
    let survives = if snapshot.is_some() { Survives::PowerCut } else { Survives::Kill };
    settings.saving.as_mut().map_or(Ok(()), |saving| saving.begin(survives))?;

    if let (Some(journal), Some(replay)) = (&mut journal, &replay) {
        journal.follow(replay)?;
    }

    let control = Control::new(
        Some(started).filter(|_| !caller.as_ref().is_some_and(|caller| caller.sets_clock)),
        done.1,
        settings.stop.seconds,
        settings.interrupt.clone(),
        settings.grace,
        settings.audit,
    );
    let log = settings.log.as_ref().map(|path| Log::open(path, done.0, &problem).map(Arc::new));
    let log = log.transpose()?;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let newcomers = caller.as_ref().map(|caller| Arc::clone(&caller.newcomers));
    let mut executor =
        caller.map(|caller| caller.executor(&control)).or_else(|| problem.executor());
    let capacity =
        || executor.as_ref().filter(|_| settings.asynchronous)?.capacity().filter(|&it| it > 0);
    let mut workers =
        settings.parallel.or_else(capacity).or(settings.threads).unwrap_or_else(cores);
    if settings.asynchronous && executor.is_none() {
        workers = workers.min(settings.threads.unwrap_or(workers));
        executor = Some(Box::new(Pool::new(&problem, workers, settings.is_noisy())?));
    }
    let saved = snapshot.as_mut().map(|it| std::mem::take(&mut it.trials)).unwrap_or_default();
    let most = if settings.algorithm.is_study() { Some(0) } else { settings.trials };
    // A run that is only looked at keeps what it has, whatever stands in for its model.
    let is_indirect = executor.is_some() || cache.is_some() || settings.only_looks;
    let trials =
        Arc::new(TrialKeeper::new(saved, &problem, (most, settings.stop.evaluations), is_indirect));
    let mut evaluator =
        Evaluator::new(&problem, executor, cache, journal, log.clone(), Arc::clone(&trials));
    evaluator.newcomers = newcomers;
    if evaluator.writes() {
        control.keep_time();
    }
    let threads = Threads::new(settings.threads.unwrap_or_else(cores), settings.always_parallel);
    let mut search = Search::new(
        problem,
        settings.seed,
        settings.archive()?,
        control,
        evaluator.into(),
        threads,
    );
    search.pending = settings.asynchronous.then(|| Box::new(Pending::new(workers)));
    search.is_study = settings.algorithm.is_study();
    search.only_chooses = settings.only_chooses;
    let saved = snapshot.as_ref().and_then(|snapshot| snapshot.leaders.clone());
    let leaders = settings.is_noisy().then(|| saved.unwrap_or_default());
    search.recorder = Some(Box::new(Recorder::new(trials, log, leaders)));
    Ok((search, snapshot))
}

/// Fails if the model is not the one that gave the answers of the `resumed` run, or of the `cache`.
fn check_model(
    settings: &SolverSettings,
    resumed: Option<(&Snapshot, Option<&Journal>)>,
    cache: Option<&Cache>,
) -> Result<()> {
    let (problem, is_noisy) = (&settings.problem, settings.is_noisy());
    let is_interrupted = &|| settings.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed));
    let mut checked = None;
    if let Some((snapshot, journal)) = resumed {
        let mut known = journal.map(|journal| journal.unreplayed(problem)).unwrap_or_default();
        known.extend_from_slice(&snapshot.archive);
        checked = witness(&known);
        problem.check_unchanged(&snapshot.sources, checked.as_ref(), is_noisy, is_interrupted)?;
    }
    if let Some(cache) = cache {
        cache.check_unchanged(problem, checked.as_ref(), is_noisy, is_interrupted)?;
    }
    let has_evaluated = checked.is_some() || cache.is_some_and(Cache::has_file);
    if has_evaluated && is_interrupted() {
        return Err(Error::failure("interrupted while checking that the model is unchanged"));
    }
    Ok(())
}
