use strict;
use CGI;

my $cgi = CGI->new;
my ($name, $age) = (scalar $cgi->param('name'), scalar $cgi->param('age'));
if (!defined $name || $age !~ /^-?\d+$/) {
    print $cgi->header(-status => 400);
    exit;
}
print $cgi->header(-charset => 'utf-8'), '<h1>Hello, ', $cgi->escapeHTML($name), "</h1><p>$age</p>";
