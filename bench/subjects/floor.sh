#!/bin/sh
exec perl -e 'print "Content-Type: text/html\r\n\r\n<h1>Hello, Ada</h1>"'
