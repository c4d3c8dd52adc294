# Confines this process, and then becomes Node, or goes on to the relay of a --warm build.

my @lacking = grep $abi < $_->[1], @parts;
sub names_of { join ", ", map "$_->[0] (Linux $_->[2])", @_ }

# A declaration promises nothing about signals and sockets, which are confined wherever the kernel can.
if (my @broken = grep $_->[1] <= 4, @lacking) {
  my $lack = $abi ? "this kernel cannot enforce " . names_of(@broken) : $absence;
  my @waivers = $abi ? map $_->[0], @broken : "all";
  if ($pretend) {
    syswrite STDERR, "typed-cgi: Running with less than its sandbox: $lack.\n" if $abi;
  } elsif (!$optional{all} && grep !$optional{$_}, @waivers) {
    refuse("$lack. To run with less, add optional: [" . join(", ", map qq("$_"), @waivers) . "] to sandbox().");
  }
}

$node = (programs_named($node, $ENV{PATH} // $usual_path))[0]
  // refuse("there is no $node. Build with --node and its path on this host.");
gather_rules() if $abi;

if ("@args" eq "--sandbox") {
  my %is_listed = map { s/^\w+: //r, 1 } @declared, $own_folder;
  print "$_\n" for $abi ? (
    @declared,
    "connect: " . (join(", ", @ports) || "no port"),
    "temporary files: " . ($own_folder // "none"),
    "for Node and programs: " . join(" ", grep -e && !$is_listed{$_}++, map $_->[1], @rules),
    "enforced: " . join(", ", map $_->[0], grep $abi >= $_->[1], @parts) . " (Landlock ABI $abi)",
    @lacking ? "not enforced: " . names_of(@lacking) : (),
  ) : "enforced: nothing, because $absence";
  exit;
}

if ($abi) {
  if ($is_cgi) {
    # A descriptor that the server left open would be a way past the rules. Each handle closes as it goes out of scope.
    opendir my $list, "/proc/self/fd";
    for (grep $_ > 2 && $_ != fileno $list, readdir $list) { open my $stray, "<&=", $_ }
  } else {
    # A server could not make its folder again. systemd's cleaning of /tmp spares one that is locked, so Node inherits this.
    local $^F = 255;
    flock LOCK, 5 if open LOCK, "<", $own_folder;
  }
  confine(\@rules, \@listen, \@ports);
  # A rule holds a file, not its name. When one is replaced this changes, and a --warm build starts another copy.
  $ENV{TYPED_CGI_SANDBOX} = hash_of(@inodes);
}

unless ($warm && $ENV{GATEWAY_INTERFACE}) {
  exec $node, @node_options, "--", $script, @args;
  refuse("$node did not start ($!).");
}
@ARGV = ($node, $warm, $script, $ENV{PWD});
