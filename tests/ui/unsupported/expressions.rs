use twig_runtime::twig;

fn main() {
    let _ = twig!("typeswitch (//a) default return //b");
    let _ = twig!("function() { //a }");
    let _ = twig!("try { //a } catch * { //b }");
    let _ = twig!("for $a in //a return <b/>");
    let _ = twig!("for $a in //a return element b { $a }");
}
