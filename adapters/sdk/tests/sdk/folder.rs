use std::{
    env, fs,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, SystemTime},
};

use freshet_adapter_sdk::{
    Folder, Outcome, Product,
    conformance::{Site, samples},
};

const NAME: &str = "20310410T150500Z_sample-1.txt";
const LEDGER_ENTRY: &str = "out/.wire.ledger/20310410/20310410T150500Z_sample-1.txt";

async fn put(data_dir: &Path, product: &Product) {
    let id = product.id.clone();
    let folder = Folder::new(data_dir.join("out/wire"));
    let outcome = folder.put_numbered(product, ".txt", move |n| format!("{n} {id}").into()).await;
    assert_eq!(outcome, Outcome::Delivered);
}

fn texts(site: &Site, folder: &str) -> Vec<String> {
    site.files(folder).into_iter().map(|(_, text)| text).collect()
}

#[tokio::test]
async fn each_resend_is_one_more_file_however_often_it_is_attempted() {
    let site = Site::default();
    put(&site.path(""), &samples::warning()).await;
    for resends in [1, 1, 2, 2] {
        put(&site.path(""), &Product { resends, ..samples::warning() }).await;
    }
    let names: Vec<String> = site.files("out/wire").into_iter().map(|(name, _)| name).collect();
    let again = |count| NAME.replace(".txt", &format!("_again{count}.txt"));
    assert_eq!(names, [NAME.to_owned(), again(1), again(2)]);
    assert_eq!(texts(&site, "out/wire"), ["1 sample-1", "2 sample-1", "3 sample-1"]);
}

#[tokio::test]
async fn a_file_that_was_taken_away_does_not_come_back() {
    let site = Site::default();
    put(&site.path(""), &samples::warning()).await;
    assert_eq!(site.files("out/wire"), [(NAME.into(), "1 sample-1".into())]);
    fs::remove_dir_all(site.path("out/wire")).unwrap();
    put(&site.path(""), &samples::warning()).await;
    assert_eq!(site.files("out/wire"), []);
}

#[tokio::test]
async fn a_crash_before_the_claim_spends_no_number_and_sends_no_fragment() {
    let (site, [new, ext, _]) = (Site::default(), samples::event());
    put(&site.path(""), &new).await;
    fs::remove_file(site.path("out/wire").join(NAME)).unwrap();
    fs::remove_file(site.path(&format!("{LEDGER_ENTRY}.claimed"))).unwrap();
    fs::write(site.path(&format!("{LEDGER_ENTRY}.staged")), "1 sam").unwrap();

    put(&site.path(""), &ext).await;
    put(&site.path(""), &new).await;
    assert_eq!(texts(&site, "out/wire"), ["2 sample-1", "1 sample-2"]);
}

#[tokio::test]
async fn a_crash_after_the_claim_sends_the_staged_file() {
    let site = Site::default();
    put(&site.path(""), &samples::warning()).await;
    fs::rename(site.path("out/wire").join(NAME), site.path(&format!("{LEDGER_ENTRY}.staged")))
        .unwrap();
    put(&site.path(""), &samples::warning()).await;
    assert_eq!(texts(&site, "out/wire"), ["1 sample-1"]);
}

#[tokio::test]
async fn the_ledger_keeps_the_thirty_days_last_used() {
    let site = Site::default();
    // Issue days run backwards, as they may in replays.
    let on_day = |day: i64| samples::product(&format!("p{day}"), -24 * day, Vec::new());
    let days = || {
        let entries = fs::read_dir(site.path("out/.wire.ledger")).unwrap();
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir())
    };
    for day in 0..40 {
        put(&site.path(""), &on_day(day)).await;
        // The file system's clock is too coarse to order these deliveries.
        let used = SystemTime::UNIX_EPOCH + Duration::from_secs(day as u64);
        fs::File::open(days().min().unwrap()).unwrap().set_modified(used).unwrap();
    }
    assert_eq!(days().count(), 30);
    fs::remove_dir_all(site.path("out/wire")).unwrap();
    for day in 10..40 {
        put(&site.path(""), &on_day(day)).await;
    }
    assert_eq!(site.files("out/wire"), []);
}

#[tokio::test]
async fn an_ending_cannot_leave_the_folder() {
    let site = Site::default();
    let outcome = Folder::new(site.path("wire")).put(&samples::warning(), "/../a", vec![]).await;
    assert_eq!(outcome, Outcome::Delivered);
    assert_eq!(site.files("wire")[0].0, "20310410T150500Z_sample-1%2F..%2Fa");
}

#[test]
fn a_folder_is_inside_only_if_its_ledger_is_too() {
    let site = Site::default();
    fs::create_dir(site.path("data")).unwrap();
    let inside = |path| Folder::new(site.path(path)).is_inside(&site.path("data"));
    assert!(inside("data/out/wire"));
    for outside in ["data", "data2/wire", "data/../wire", "data/new/../../wire"] {
        assert!(!inside(outside), "{outside}");
    }
    #[cfg(unix)]
    for (link, to) in [("data/link", ""), ("data/dangling", "absent")] {
        std::os::unix::fs::symlink(site.path(to), site.path(link)).unwrap();
        assert!(!Folder::new(site.path(link).join("wire")).is_inside(&site.path("data")));
    }
}

const PRODUCTS: usize = 300;
const WORKER: &str = "FRESHET_TEST_WORKER";

/// Starts `killed_processes_deliver_each_file_once` as a child process, in which it delivers the
/// products from number `first` on.
fn worker(site: &Site, first: usize) -> Child {
    Command::new(env::current_exe().unwrap())
        .args(["--exact", "folder::killed_processes_deliver_each_file_once", "--nocapture"])
        .env(WORKER, first.to_string())
        .current_dir(site.path(""))
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[tokio::test]
async fn killed_processes_deliver_each_file_once() {
    if let Ok(first) = env::var(WORKER) {
        for n in first.parse().unwrap()..PRODUCTS {
            put(Path::new("."), &samples::product(&format!("p{n:03}"), 0, Vec::new())).await;
            eprintln!("{n}");
        }
        return;
    }
    let (site, mut random, mut taken) = (Site::default(), fastrand::Rng::with_seed(5), Vec::new());
    let mut consume = || {
        for (name, text) in site.files("out/wire") {
            fs::remove_file(site.path("out/wire").join(name)).unwrap();
            taken.push(text);
        }
        taken.len()
    };
    // Each round starts by repeating the last product that appeared, as the outbox may.
    let mut last = 0;
    for _ in 0..50 {
        let mut workers = [worker(&site, last), worker(&site, last)];
        let mut first_line = String::new();
        BufReader::new(workers[0].stderr.as_mut().unwrap()).read_line(&mut first_line).unwrap();
        thread::sleep(Duration::from_micros(random.u64(..3000)));
        for worker in &mut workers {
            worker.kill().unwrap();
            worker.wait().unwrap();
        }
        last = consume() - 1;
    }
    assert!(worker(&site, 0).wait_with_output().unwrap().status.success());
    consume();
    assert_eq!(taken, (0..PRODUCTS).map(|n| format!("{} p{n:03}", n + 1)).collect::<Vec<_>>());
}
