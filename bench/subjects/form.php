<?php
$name = $_REQUEST['name'] ?? null;
$age = filter_var($_REQUEST['age'] ?? null, FILTER_VALIDATE_INT);
if (!is_string($name) || $age === false) {
    http_response_code(400);
    exit;
}
echo '<h1>Hello, ', htmlspecialchars($name), "</h1><p>$age</p>";
