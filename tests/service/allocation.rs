//! One suite for both ledgers.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use futures_util::future::join_all;
use tonic::Code;

use crate::caller::{Caller, chain, from, refused, taking_over};
use crate::support::{Server, wait_until};

on_both_ledgers!(
    a_job_keeps_its_family_for_good,
    job_names_are_kept_exactly_as_given,
    allocations_are_listed_in_pages,
    clients_see_and_read_only_their_own,
    replicas_that_start_together_agree_on_every_job,
    a_stream_begun_on_one_replica_resumes_on_another,
);

async fn a_job_keeps_its_family_for_good(ledger: &str) {
    let mut server = Server::start(&["--ledger", ledger]);
    let caller = Caller::of(&server);
    refused(caller.find("pi").await, Code::NotFound, "no job \"pi\"");
    refused(caller.find("").await, Code::InvalidArgument, "must_exist");

    let first = caller.allocate("pi").await.unwrap();
    let again = caller.allocate("pi").await.unwrap();
    assert!(first.created && !again.created);
    assert_eq!(again.family, first.family);
    let unnamed = caller.family().await;
    assert_ne!(unnamed, first.family);

    server.restart();
    let caller = Caller::of(&server);
    assert_eq!(caller.allocate("pi").await.unwrap(), again);
    caller.read(chain(&unnamed, 0, 1)).await.unwrap();
    let log = server.log();
    assert_eq!(log.matches("created a new, empty ledger").count(), 1);
    assert_eq!(log.matches("opened the ledger").count(), 1);
}

async fn job_names_are_kept_exactly_as_given(ledger: &str) {
    // Text that does not compress, at the most that the flag allows.
    let longest: String = (0..512)
        .map(|n| char::from_u32(0x2_0000 + n * n % 40_009).unwrap())
        .collect();
    #[rustfmt::skip]
    let names = [
        "pi", "Pi", "pi ", " pi", " ", "caf\u{e9}", "cafe\u{301}", "円周率", "محاكاة", "🎲", "1", "01",
        "1.0", "NULL", "%", "_", "a\\b", "{a,b}", "\"", "'); DROP TABLE allocations; --",
        "two\nlines", "\u{1b}[31mred", "\u{feff}pi", &longest,
    ];
    let mut server = Server::start(&["--ledger", ledger, "--max-job-name-bytes", "2048"]);
    let caller = Caller::of(&server);
    for name in names {
        assert!(caller.allocate(name).await.unwrap().created, "{name:?}");
    }
    refused(caller.allocate("pi\0").await, Code::InvalidArgument, "NUL");

    server.restart();
    let caller = Caller::of(&server);
    let listed = caller.allocations().await;
    assert!(listed.iter().map(|allocation| &allocation.job).eq(names));
    for allocation in listed {
        assert_eq!(
            caller.find(&allocation.job).await.unwrap(),
            allocation.family
        );
    }
    assert!(server.log().contains(r#"job="two\nlines""#) && !server.log().contains('\u{1b}'));
}

async fn allocations_are_listed_in_pages(ledger: &str) {
    let server = Server::start(&["--ledger", ledger]);
    let caller = Caller::of(&server);
    let mut families = Vec::new();
    for _ in 0..6 {
        families.push(caller.family().await);
    }
    let first = caller.page(3, "").await.unwrap();
    let last = caller.page(3, &first.next_page_token).await.unwrap();
    assert_eq!(last.next_page_token, "");
    assert!(
        first
            .allocations
            .iter()
            .chain(&last.allocations)
            .map(|a| &a.family)
            .eq(&families)
    );
    refused(
        caller.page(3, "next").await,
        Code::InvalidArgument,
        "page token \"next\"",
    );

    join_all((0..1000).map(|_| caller.family())).await;
    assert_eq!(caller.page(0, "").await.unwrap().allocations.len(), 100);
    assert_eq!(
        caller.page(u32::MAX, "").await.unwrap().allocations.len(),
        1000
    );
    assert_eq!(caller.allocations().await.len(), 1006);
}

async fn clients_see_and_read_only_their_own(ledger: &str) {
    let start = || Server::with_tokens("physics p\nbiology b\n", &["--ledger", ledger]);
    let (server, replica) = (start(), start());
    let physics = Caller::of(&server).with_token("p");
    let family = physics.allocate("pi").await.unwrap().family;
    let mut reading = physics.open(chain(&family, 0, 0)).await.unwrap();

    for server in [&server, &replica] {
        let biology = Caller::of(server).with_token("b");
        refused(biology.find("pi").await, Code::NotFound, "no job");
        assert_eq!(biology.allocations().await, []);
        assert_eq!(biology.readers().await.unwrap(), []);

        // Another client's family is refused in the same words as an unknown one.
        let unknown = "c487b7a416fb68039b8b431d";
        let theirs = taking_over(chain(&family, 0, 1));
        let words = biology.read(chain(unknown, 0, 1)).await.unwrap_err();
        refused(
            biology.read(theirs).await,
            Code::NotFound,
            &words.message().replace(unknown, &family),
        );
    }
    let own = Caller::of(&replica)
        .with_token("b")
        .allocate("pi")
        .await
        .unwrap();
    assert!(own.created && own.family != family);
    reading.advance(1 << 19).await;
}

async fn replicas_that_start_together_agree_on_every_job(ledger: &str) {
    let mut replicas: Vec<_> = (0..4)
        .map(|_| Server::stopped(&["--ledger", ledger]))
        .collect();
    for replica in &mut replicas {
        replica.spawn();
    }
    wait_until("all listen", || {
        replicas
            .iter()
            .all(|replica| replica.log().contains("listening"))
    });
    assert_eq!(
        replicas
            .iter()
            .filter(|r| r.log().contains("created a new"))
            .count(),
        1
    );

    // Half go through the names backwards, which is how their transactions could deadlock.
    let callers: Vec<_> = replicas.iter().map(Caller::of).collect();
    let race = callers.iter().enumerate().flat_map(|(index, caller)| {
        (0..200).map(move |n| async move {
            let job = if index % 2 == 0 { n } else { 199 - n }.to_string();
            (caller.allocate(&job).await.unwrap(), job)
        })
    });
    let replies = join_all(race).await;
    let listed = callers[0].allocations().await;
    assert_eq!(listed.len(), 200);
    for allocation in listed {
        let told = replies.iter().filter(|(_, job)| *job == allocation.job);
        assert!(
            told.clone()
                .all(|(reply, _)| reply.family == allocation.family)
        );
        assert_eq!(
            told.filter(|(reply, _)| reply.created).count(),
            1,
            "job {}",
            allocation.job
        );
    }
}

async fn a_stream_begun_on_one_replica_resumes_on_another(ledger: &str) {
    let start = || Server::start(&["--ledger", ledger]);
    let (mut first, second) = (start(), start());
    let caller = Caller::of(&first);
    let family = caller.family().await;
    let mut reading = caller.open(chain(&family, 3, 0)).await.unwrap();
    reading.advance(10_000).await;

    first.signal(rustix::process::Signal::TERM);
    refused(reading.finish().await, Code::Unavailable, "stopping");
    let rest = from(reading.position, chain(&family, 3, 10_000));
    assert_eq!(
        Caller::of(&second).read(rest).await.unwrap(),
        reading.position + 10_000
    );
    assert!(first.wait().success());
}

#[tokio::test(flavor = "multi_thread")]
async fn twenty_kills_under_64_callers_lose_no_job_and_repeat_no_family() {
    let mut server = Server::start(&[]);
    let (acknowledged, done) = (
        Arc::new(AtomicUsize::new(0)),
        Arc::new(AtomicBool::new(false)),
    );
    let callers = (0..64).map(|index| {
        let (caller, acknowledged, done) =
            (Caller::of(&server), acknowledged.clone(), done.clone());
        tokio::spawn(async move {
            let mut granted = Vec::new();
            while !done.load(Relaxed) {
                // A job whose reply was lost is asked for again.
                let n = granted.len();
                let job = if n % 4 == 0 {
                    String::new()
                } else {
                    format!("{index}-{n}")
                };
                match caller.allocate(&job).await {
                    Ok(reply) => {
                        granted.push((reply.family, job));
                        acknowledged.fetch_add(1, Relaxed);
                    }
                    Err(_) => tokio::time::sleep(Duration::from_millis(20)).await,
                }
            }
            granted
        })
    });
    let callers: Vec<_> = callers.collect();

    for _ in 0..20 {
        let goal = acknowledged.load(Relaxed) + 128;
        wait_until("allocations are under way", || {
            acknowledged.load(Relaxed) >= goal
        });
        server.restart();
    }
    done.store(true, Relaxed);
    let granted: Vec<_> = join_all(callers)
        .await
        .into_iter()
        .flat_map(Result::unwrap)
        .collect();
    let families: HashSet<_> = granted.iter().map(|(family, _)| family).collect();
    assert_eq!(families.len(), granted.len(), "a family was issued twice");

    server.restart();
    let listed = Caller::of(&server).allocations().await;
    let ledger: HashMap<_, _> = listed.iter().map(|a| (&a.family, &a.job)).collect();
    for (family, job) in &granted {
        assert_eq!(ledger.get(family), Some(&job), "{family} was lost");
    }
}
