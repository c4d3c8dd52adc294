# Confines this process, and then becomes Node, or goes on to the relay of a --warm build.

accept_less() if $abi < 4;
$node = (programs_named($node, $ENV{PATH} // $usual_path))[0]
  // refuse("there is no $node. Build with --node and its path on this host.");
gather_rules() if $abi;
report() if "@args" eq "--sandbox";

if ($abi) {
  if ($is_cgi) {
    # A descriptor that the server left open would be a way past the rules. Each handle closes as it goes out of scope.
    opendir my $list, "/proc/self/fd";
    for (grep $_ > 2 && $_ != fileno $list, readdir $list) { open my $stray, "<&=", $_ }
  } else {
    hold_own_folder();
  }
  confine(\@rules, \@listen, \@ports);
  # A rule holds a file, not its name. When one is replaced this changes, and a --warm build starts another copy.
  $ENV{TYPED_CGI_SANDBOX} = hash_of(@inodes);
}

# Each invoke has a new watcher, which the rules of a resident copy could not name.
unless ($warm && $ENV{GATEWAY_INTERFACE} && !$watcher) {
  exec $node, @node_options, "--", $script, @args;
  refuse("$node did not start ($!).");
}
@ARGV = ($node, $warm, $script, $ENV{PWD});
