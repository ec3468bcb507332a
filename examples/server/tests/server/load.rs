//! Many clients, and storage that fails.

use crate::support::Server;
use crate::support::crawl::{Crawl, Outcomes};
use crate::support::origin::Origin;
use std::sync::atomic::Ordering::Relaxed;

#[test]
fn with_slow_readers_and_failing_storage_no_reply_is_wrong() {
    let crawl = Crawl::new(2000);
    for (seed, name) in (1..).zip(["index.cdxj", "index.idx", "all.wacz"]) {
        let origin = Origin::start(crawl.folder.path());
        // With no cache, every client evicts what the others were supplied.
        let server = Server::start(format!("{}{name}", origin.url), &["--cache", "0"]);
        let (troubled, calm) = (Outcomes::default(), Outcomes::default());
        origin.odds.store(15, Relaxed);
        crawl.load(server.port, seed, 5, &troubled);
        assert!([&troubled.right, &troubled.refused, &troubled.aborted].iter().all(|it| it.load(Relaxed) > 0));
        origin.odds.store(0, Relaxed);
        crawl.load(server.port, seed, 2, &calm);
        assert_eq!(calm.right.load(Relaxed), 128, "{name}: {calm:?}");
    }
}
