//! An index of more files than it keeps open, and the files that a search passes over.

use crate::support::zipnum::{self, Counted};
use cdxkit::index::ErrorKind;
use cdxkit::surt::Match;
use cdxkit::{Index, IndexBuilder, Query};
use std::fs;

fn line(host: usize, page: usize) -> String {
    format!("org,h{host:03})/{page:05} 2024 {{\"url\": \"http://h{host:03}.org/{page:05}\"}}")
}

fn count(index: &Index, query: &Query) -> usize {
    index.search(query).unwrap().map(Result::unwrap).count()
}

#[test]
fn a_file_that_changed_while_it_was_closed_is_an_error() {
    let changes: [fn(&std::path::Path); 4] = [
        |path| fs::write(path, [fs::read(path).unwrap(), vec![b'\n']].concat()).unwrap(),
        |path| fs::remove_file(path).unwrap(),
        |path| fs::File::options().write(true).open(path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap(),
        |path| {
            let (copy, time) = (path.with_extension("tmp"), path.metadata().unwrap().modified().unwrap());
            fs::copy(path, &copy).unwrap();
            fs::File::options().write(true).open(&copy).unwrap().set_modified(time).unwrap();
            fs::rename(copy, path).unwrap();
        },
    ];
    for change in changes {
        for (host, name) in ["a.cdxj", "index.cdx.gz", "p.wacz"].into_iter().enumerate() {
            let folder = tempfile::tempdir().unwrap();
            let (summary, shard) = zipnum::set(&[line(1, 0)], 1, zipnum::first_line);
            let package = zipnum::package(&[("indexes/index.cdxj", line(2, 0).as_bytes())]);
            let files = [line(0, 0).into(), summary.into(), shard, package, line(3, 0).into()];
            for (name, bytes) in ["a.cdxj", "index.idx", "index.cdx.gz", "p.wacz", "z.cdxj"].into_iter().zip(files) {
                fs::write(folder.path().join(name), bytes).unwrap();
            }
            let index = IndexBuilder::new().add_path(folder.path()).open_files(1).cache_size(0).build().unwrap();
            let query = |host: usize| Query::url(format!("h{host:03}.org/00000"));
            assert_eq!([host, 3].map(|host| count(&index, &query(host))), [1, 1]);
            change(&folder.path().join(name));
            let error = index.search(&query(host)).unwrap().next().unwrap().unwrap_err();
            assert!(matches!(error.kind(), ErrorKind::Io(_)) && error.file().contains(name), "{error}");
        }
    }
}

#[test]
fn threads_share_fewer_open_files_than_they_read() {
    let folder = tempfile::tempdir().unwrap();
    (0..20).for_each(|page| fs::write(folder.path().join(format!("{page}.cdxj")), line(0, page)).unwrap());
    let index = IndexBuilder::new().add_path(folder.path()).open_files(2).cache_size(0).build().unwrap();
    let query = Query::url("h000.org").matching(Match::Host);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..30).for_each(|_| assert_eq!(count(&index, &query), 20)));
        }
    });
}

#[test]
fn a_file_whose_keys_cannot_match_is_not_read() {
    let lines = |pages: usize| (0..pages).map(|page| line(5, 2 * page)).collect::<Vec<_>>();
    let (small, large) = (Counted::new(lines(1000).join("\n")), Counted::new(lines(20_000).join("\n")));
    let (summary, shard) = zipnum::set(&lines(1000), 30, zipnum::first_line);
    let shard = Counted::new(shard);
    let builder = zipnum::builder(summary, shard.clone()).add_source("small", small.clone());
    let index = builder.add_source("large", large.clone()).build().unwrap();
    let reads = || [&small, &large, &shard].map(|source| source.take()[0]);
    reads();
    for url in ["h004.org/00000", "h006.org/00000"] {
        for kind in [Match::Exact, Match::Prefix, Match::Domain] {
            assert_eq!(count(&index, &Query::url(url).matching(kind)), 0);
        }
    }
    assert_eq!(reads(), [0; 3]);
    // The small file was sampled whole, so it is known to lack keys between its first and last too.
    assert!((0..10).all(|page| count(&index, &Query::url(format!("h005.org/{:05}", 200 * page + 1))) == 0));
    assert_eq!(reads()[0], 0);
    let found = [0, 1998, 39_998].map(|page| count(&index, &Query::url(format!("h005.org/{page:05}"))));
    assert_eq!(found, [3, 3, 1]);
}
