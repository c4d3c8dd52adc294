use strict;
use CGI;

my $cgi = CGI->new;
rename $cgi->tmpFileName(scalar $cgi->upload('file')), $ENV{TARGET} or die $!;
print $cgi->header, 'saved';
