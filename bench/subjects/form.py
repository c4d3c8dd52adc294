import cgi
import html

form = cgi.FieldStorage()
name, age = form["name"].value, int(form["age"].value)
print(f"Content-Type: text/html; charset=utf-8\r\n\r\n<h1>Hello, {html.escape(name)}</h1><p>{age}</p>", end="")
