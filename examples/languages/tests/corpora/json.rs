//! JSONTestSuite.

use derivant::Parse;
use languages::json::Value;

#[test]
#[ignore = "needs DERIVANT_CORPORA"]
fn the_suite_is_accepted_and_refused_as_it_says() {
    let mut counts = [0; 3];
    for path in crate::files(&crate::corpora().join("json-suite/test_parsing"), "json") {
        let bytes = std::fs::read(&path).unwrap();
        let result = derivant::decode(&bytes).and_then(|text| Value::parse(&text).map(drop));
        let kind = "yni"
            .find(&path.file_name().unwrap().to_str().unwrap()[..1])
            .unwrap();
        assert!(
            kind == 2 || result.is_ok() == (kind == 0),
            "{}: {result:?}",
            path.display()
        );
        result
            .err()
            .into_iter()
            .for_each(|error| assert!(error.report("file", &bytes).len() < 2000));
        counts[kind] += 1;
    }
    assert_eq!(counts, [95, 186, 34]);
}
