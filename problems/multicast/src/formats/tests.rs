//! Every format on one small network: clean, as people save it, with faults, and mutated.

use std::collections::BTreeMap;

use heurikit_framework::Rng;
use heurikit_framework::text::damaged_text;

use super::*;
use crate::instance::builder::Assumptions;
use crate::instance::network::Network;

const CSV: &str = "from,to,capacity,delay,cost\nOslo,Malmö,100,2.5,3\nMalmö,Rome,200,7,4\n";
const GML: &str = r#"# By hand.
graph [ directed 0
  edge [ source 0 target 1 LinkSpeedRaw 100000.0 delay 2.5 weight 3 ]
  node [ id 0 label "Oslo" graphics [ type "oval" ] ] node [ id 1 label "Malm&#246;" ]
  node [ id 2 label "Rome" ]
  edge [ source 1 target 2 capacity 200 dist 1400 cost 4 ]
]"#;
const GRAPHML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="n" for="node" attr.name="label"/><key id="d" for="edge" attr.name="Delay"/>
<key id="z" for="edge" attr.name="capacity"><default>100</default></key>
<graph edgedefault="undirected"><!-- <node> -->
<node id="Oslo"/><node id="m"><data key="n">Malmö</data></node><node id="Rome"/>
<edge source="Oslo" target="m"><data key="d">2.5</data><data key="cost">3</data></edge>
<edge source="m" target="Rome" cost="4"><data key="d">7</data><data key="z">200</data></edge>
</graph></graphml>"#;
const JSON: &str = r#"{"directed": false, "nodes": [{"id": "Oslo"}, {"id": 1, "name": "Malmö"},
{"id": "Rome"}], "edges": [
{"source": "Oslo", "target": 1, "capacity": 100, "latency": 2.5, "cost": 3},
{"source": 1, "target": "Rome", "capacity": 200, "dist": 1400, "cost": 4, "delay": null}]}"#;
const SNDLIB: &str = "?SNDlib native format\nNODES (\n Oslo ( 10.75 59.91 )\n Rome (12.5 41.9)\n)
LINKS ( # id ( ends ) numbers\n L1 ( Oslo Rome ) 0.00 0.00 2.00 9.00 ( 155.00 9.00 )\n)
DEMANDS (\n D ( Oslo Rome ) 1 5.00 UNLIMITED\n)\n";
const STP: &str = "33D32945 STP File\nSECTION Graph\nNodes 3\nEdges 2\nE 1 2 3\nE 2 3 4\nEND
SECTION Terminals\nTerminals 2\nT 3\nT 1\nEND\nEOF\n";
const INTRA: &str = "Oslo1 Oslo2 1\nOslo1 San+Jose7 9\nOslo2 San+Jose8 4\nSan+Jose8 Oslo2 5\n";
const SAMPLES: [(&str, &str); 7] = [
    ("a.csv", CSV),
    ("a.gml", GML),
    ("a.graphml", GRAPHML),
    ("a.json", JSON),
    ("a.txt", SNDLIB),
    ("a.stp", STP),
    ("latencies.intra", INTRA),
];

fn load(text: &Text) -> Result<(Network, Vec<usize>, Vec<String>)> {
    let given = Assumptions {
        capacity: 1500.0,
        delay: 1.0,
        aliases: &BTreeMap::new(),
        minimises_cost: true,
    };
    read(text, false, &AttributeNames::default())?.finish(&given)
}

/// Each link as `from>to capacity delay cost`.
fn links(text: &Text) -> Vec<String> {
    let (network, ..) = load(text).unwrap();
    let written = network.links().iter().map(|link| {
        let (from, to) = (network.name(link.from), network.name(link.to));
        format!("{from}>{to} {} {} {}", link.capacity, link.delay, link.cost)
    });
    written.collect()
}

#[test]
fn four_formats_give_one_network() {
    let expected = [
        "Oslo>Malmö 100 2.5 3",
        "Malmö>Oslo 100 2.5 3",
        "Malmö>Rome 200 7 4",
        "Rome>Malmö 200 7 4",
    ];
    let sheet = "Our links\n\n Source ;TARGET;Capacity (kbps);latency_ms;Weight;owner
        Oslo;Malmö;100;2,5;3;x\n;;\nmalmö ;Rome;200;7;4;y";
    for (name, content) in SAMPLES[..4].iter().chain(&[("a.csv", sheet)]) {
        assert_eq!(links(&Text::new(name, *content)), expected, "{name}");
    }
}

#[test]
fn the_other_formats_fill_their_gaps() {
    let of = |name, content| links(&Text::new(name, content));
    // Oslo to Rome is 2,006 km.
    assert_eq!(of("a.txt", SNDLIB), ["Oslo>Rome 1500 10.031 2", "Rome>Oslo 1500 10.031 2"]);
    assert_eq!(of("a.intra", INTRA), ["Oslo>San+Jose 1500 4 1", "San+Jose>Oslo 1500 5 1"]);
    assert_eq!(of("a.stp", STP)[2], "2>3 1500 1 4");
    assert_eq!(load(&Text::new("a.stp", STP)).unwrap().1, [2, 0]);
}

#[test]
fn every_format_reads_alike_however_it_is_saved_or_named() {
    for (name, content) in SAMPLES {
        let clean = links(&Text::new(name, content));
        let windows = format!("\r\n{}", content.replace('\n', " \r\n\r\n"));
        let utf16 =
            format!("\u{feff}{content}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin = content.chars().map(|letter| letter as u8).collect();
        for bytes in [windows.into_bytes(), format!("\u{feff}{content}").into_bytes(), utf16, latin]
        {
            let unnamed = name.replace('.', "-");
            assert_eq!(links(&Text::decode(unnamed, bytes).unwrap()), clean, "{name}");
        }
    }
}

#[test]
fn parallel_links_loops_and_repeated_labels_are_dealt_with_and_noted() {
    let text = Text::new("a.csv", "from,to,capacity,delay\na,b,10,5\nb,a,30,2\nb,b,1,1\nb,c,0,1\n");
    assert_eq!(links(&text), ["a>b 40 2 1", "b>a 40 2 1"]);
    let notes = load(&text).unwrap().2.join("\n");
    assert!(["1 self-loop", "1 zero-capacity", "1 parallel"].iter().all(|at| notes.contains(at)));

    let both_ways = Text::new("a.tsv", "src\tdst\tcapacity\na\tb\t10\nb\ta\t30\n");
    assert_eq!(links(&both_ways), ["a>b 10 1 1", "b>a 30 1 1"]);

    let (network, ..) = load(&Text::new("a.gml", GML.replace("Rome", "Oslo"))).unwrap();
    let find = |name| network.find(name, heurikit_framework::Error::input);
    assert_eq!([find("Oslo#2").unwrap(), find(" MALMÖ").unwrap(), find("0").unwrap()], [2, 1, 0]);
    assert!(find("Oslo").unwrap_err().to_string().contains("Oslo#0, Oslo#2"));
}

fn notes(name: &str, content: &str) -> String {
    load(&Text::new(name, content)).unwrap().2.join("\n")
}

#[test]
fn what_other_programs_write_is_read_as_they_mean_it() {
    let yed = r#"<!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml xmlns:y="urn:y">
        <key for="node" id="g" yfiles.type="nodegraphics"/><graph edgedefault="directed">
        <node id="n0"><data key="g"><y:ShapeNode><y:NodeLabel>P</y:NodeLabel></y:ShapeNode></data></node>
        <node id="n1"><data key="g"><y:ShapeNode><y:NodeLabel>Q</y:NodeLabel></y:ShapeNode></data></node>
        <edge source="n1" target="n0" weight="4.5"/></graph></graphml>"#;
    let gephi = r#"graph [ node [ id 5 label "P" ] node [ id 6 label "Q" ] edge [ source 6 target 5 directed 1 value 4.5 ] ]"#;
    let python = r#"{"directed": true, "nodes": [{"id": "P", "size": NaN, "a": "\"NaN"}, {"id": "Q", "size": -Infinity}],
        "links": [{"source": "Q", "target": "P", "delay": NaN, "cost": 4.5}]}"#;
    for (name, content) in [("a.graphml", yed), ("a.gml", gephi), ("a.json", python)] {
        assert_eq!(links(&Text::new(name, content)), ["Q>P 1500 1 4.5"], "{name}");
    }
    for (name, content) in [
        ("a.edgelist", "# by NetworkX\nP Q 4.5\n"),
        ("a.txt", "P Q {'via': ('a, b', 2), 'weight': np.float64(4.5), 'delay': None}\n"),
        ("a.csv", "from,to,cost\nP,Q,4.5\nTotal,,4.5\n"),
    ] {
        assert_eq!(
            links(&Text::new(name, content)),
            ["P>Q 1500 1 4.5", "Q>P 1500 1 4.5"],
            "{name}"
        );
    }
    assert!(
        notes("a.csv", "from,to,cost\nP,Q,4.5\nTotal,,4.5\n")
            .contains("a.csv:3: left out the row `Total`")
    );
    assert!(notes("a.gml", gephi).contains("`value` is taken as the cost"));
}

#[test]
fn an_attribute_in_another_case_does_not_replace_the_formats_own() {
    let json = r#"{"directed": true, "nodes": [{"ID": 8, "id": 7, "name": "P"}, {"ID": 7, "id": 8, "name": "Q"}],
        "links": [{"Source": "survey", "Cost": 9, "cost": 2, "source": 7, "target": 8}]}"#;
    let gml = r#"graph [ directed 1 node [ ID 8 id 7 Label "x" label "P" ] node [ ID 7 id 8 label "Q" ]
        edge [ Source 8 source 7 target 8 cost 2 ] ]"#;
    for (name, content) in [("a.json", json), ("a.gml", gml)] {
        assert_eq!(links(&Text::new(name, content)), ["P>Q 1500 1 2"], "{name}");
        assert!(notes(name, content).contains("of the nodes: `ID`"));
    }
}

#[test]
fn an_edge_list_is_keyed_by_its_ids() {
    let csv = "from_id,from_name,to_id,to_name,capacity\n1,Newport,2,Newport,1\u{a0}200\n";
    assert_eq!(links(&Text::new("a.csv", csv))[0], "Newport#1>Newport#2 1200 1 1");
}

#[test]
fn two_units_are_named_in_every_format() {
    let graphml = r#"<graphml><graph><node id="a"/><node id="b"/>
        <edge source="a" target="b" delay_ms="1"/><edge source="b" target="a" delay_s="1"/></graph></graphml>"#;
    let json = r#"{"nodes": [{}, {}], "links": [{"source": 0, "target": 1, "bw_gbps": 1, "load_kbps": 1}]}"#;
    let gml = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 LinkSpeedRaw 1 load_mbps 1 ] ]";
    for (name, content, units) in [
        ("a.graphml", graphml, ["in ms", "in s;"]),
        ("a.json", json, ["in gbps", "in kbps"]),
        ("a.gml", gml, ["in kbps", "in mbps"]),
        ("a.txt", "a b {'cap_mbps': 1}\nb c {'cap_gbps': 1}", ["in mbps", "in gbps"]),
        ("a.csv", "from,to,capacity,unit\na,b,1,Gbit/s\nb,c,9,Mbps", ["in gbps", "in mbps"]),
        ("a.csv", "from,to,Capacity (Mb/s),Load (MB/s)\na,b,9,1", ["in mbps", "in MB/s"]),
    ] {
        let message = load(&Text::new(name, content)).unwrap_err().to_string();
        assert!(units.iter().all(|unit| message.contains(unit)), "{message}");
    }
    assert!(load(&Text::new("a.csv", "from,to,capacity_mbps,Load (Mbit/s)\na,b,9,1")).is_ok());
}

#[test]
fn entities_and_infinities_are_read_as_networkx_reads_them() {
    let gml = r#"graph [ directed 1 node [ id 0 label "Cr&eacute;teil" ] node [ id 1 label "R&D &#xC5;s" ]
        edge [ source 0 target 1 capacity +INF delay NAN ] edge [ source 1 target 0 cost +INF ] ]"#;
    assert_eq!(links(&Text::new("a.gml", gml)), ["Créteil>R&D Ås 1000000000000000 1 1"]);
    for (name, content) in
        [("a.csv", "from,to,capacity\na,b,inf"), ("a.txt", "a b {'capacity': inf}")]
    {
        assert_eq!(links(&Text::new(name, content))[0], "a>b 1000000000000000 1 1");
    }
}

#[test]
fn sndlib_links_listed_both_ways_keep_their_capacity() {
    let both = "NODES (\nP\nQ\n)\nLINKS (\nX ( P Q ) 40 0 0 0 ( )\nY ( Q P ) 40 0 0 0 ( )\n)\n";
    assert_eq!(links(&Text::new("a.txt", both)), ["P>Q 40 1 1", "Q>P 40 1 1"]);
}

#[test]
fn every_format_names_what_it_leaves_unused() {
    for (index, old, new, expected) in [
        (0, "cost", "owner", "columns not used: `owner`"),
        (1, "weight 3", "colour 3", "of the links: `colour`"),
        (1, "id 2", "id 2 size 9", "of the nodes: `size`"),
        (2, "cost=", "fibre=", "of the links: `fibre`"),
        (3, "\"cost\": 3", "\"cost\": 3, \"weight\": 8", "of the links: `weight`"),
        (4, "", "", "demands"),
        (5, "EOF", "SECTION Drawing\nEND\nEOF", "`Drawing` is not used"),
    ] {
        let notes = notes(SAMPLES[index].0, &SAMPLES[index].1.replace(old, new));
        assert!(notes.contains(expected), "{expected}: {notes}");
    }
}

#[test]
fn a_length_is_the_cost_only_where_the_recipe_says_so() {
    let gml =
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 length 50 ] ]";
    let chosen =
        |name: &str| AttributeNames { cost: Some(name.into()), ..AttributeNames::default() };
    for (name, content) in [("a.gml", gml), ("a.csv", "from,to,length\n1,2,50\n")] {
        let notes = notes(name, content);
        assert!(notes.contains("`length` is taken as km") && notes.contains("no cost on any link"));
        let builder = read(&Text::new(name, content), true, &chosen("Length")).unwrap();
        assert_eq!((builder.edges[0].cost, builder.edges[0].delay), (Some(50.0), Some(0.25)));
    }
    let error = read(&Text::new("a.csv", "from,to,length\n1,2,50\n"), true, &chosen("lenght"));
    assert!(error.unwrap_err().to_string().contains("did you mean `length`"));
}

#[test]
fn faults_name_their_line_and_cause() {
    for (index, old, new, expected) in [
        (0, "200", "-200", "a.csv:3: the link from `Malmö` to `Rome` has a negative capacity"),
        (0, "2.5", "slow", "a.csv:2: column `delay`: expected a number"),
        (0, "cost", "Delay (ms)", "a.csv:1: column `Delay (ms)`: an earlier column"),
        (
            0,
            "capacity,delay",
            "capacity_gbps,traffic_mbps",
            "a.csv:1: `capacity_gbps` is in gbps and `traffic_mbps` in mbps",
        ),
        (1, "target 2", "target 9", "a.gml:6: unknown node `9`"),
        (1, "id 2", "id 1", "a.gml:5: the node `1` is declared twice"),
        (1, "4 ]", "4", "a.gml:2: the list `graph` is never closed"),
        (1, "directed 0", &"a [ ".repeat(100_000), "a.gml:2: lists nest deeper"),
        (2, ">7<", ">slow<", "a.graphml:8: `Delay`: expected a number"),
        (0, "Malmö,Rome", "#N/A,Rome", "a.csv:3: column `from`: cell A3 holds the error `#N/A`"),
        (4, "DEMANDS", "NODES", "a.txt:9: a second network"),
        (5, "EOF", &format!("EOF\n{STP}"), "a.stp:15: a second instance"),
        (2, "</graph>", "", "a.graphml:9: this is not well-formed XML"),
        (2, "<!--", &"<a b='/>'>".repeat(100_000), "a.graphml:5: elements nest deeper"),
        (3, "200", "-1", "a.json:4: the link from `Malmö` to `Rome` has a negative capacity"),
        (4, "( Oslo Rome ) 0", "( Oslo Bonn ) 0", "a.txt:7: unknown node `bonn`"),
        (5, "Nodes 3", "Nodes 1000000000", "a.stp:3: 1000000000 is above the limit"),
        (5, "E 2 3 4\n", "", "a.stp:4: the file declares 2 links, and lists 1"),
        (5, "T 3", "T 4", "a.stp:10: unknown node 4"),
        (
            5,
            "EOF",
            "SECTION MaximumDegrees\nMD 2\nEND\nEOF",
            "a.stp:13: the section `MaximumDegrees` is not",
        ),
        (6, " 9", "", "latencies.intra:2: expected two routers"),
    ] {
        let (name, content) = SAMPLES[index];
        let message = load(&Text::new(name, content.replace(old, new))).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{expected}: {message}");
    }
}

#[test]
fn no_mutation_panics() {
    let rng = &mut Rng::new(1);
    for (name, content) in [&SAMPLES[..], &[("a.edgelist", "P Q 2\nQ R {'a': 'é', 'cost': 3}\n")]]
        .concat()
        .repeat(1500)
    {
        let content = damaged_text(content, &["[", "]", "<", ">", "(", ")", "&#"], rng);
        match load(&Text::new(name, content)) {
            Err(error) => assert!(error.is_input()),
            Ok((network, ..)) => assert!(network.links().iter().all(|link| {
                link.from != link.to && link.capacity > 0.0 && link.delay.is_finite()
            })),
        }
    }
}
