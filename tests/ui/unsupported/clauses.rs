use twig_runtime::twig;

fn main() {
    let _ = twig!("for $a in //a group by $a return $a");
    let _ = twig!("for $a in //a count $n return $a");
    let _ = twig!("for $a as element() in //a return $a");
    let _ = twig!("for $a allowing empty in //a return $a");
    let _ = twig!("declare variable $n external; //a");
    let _ = twig!("import schema 'urn:a'; //a");
    let _ = twig!("xquery version '3.1'; //a");
    let _ = twig!("declare boundary-space strip; //a");
}
