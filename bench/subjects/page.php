<?php
// page.mjs in plain PHP, with the same check of the origin, the same session cookie and the same validation.
const SECRET = 'a secret for the benchmark, and for nothing else';
const HEADER = '{"alg":"dir","enc":"A256GCM","typ":"typed-cgi-session-1"}';
const WEEK = 604800;

function encode(string $bytes): string { return rtrim(strtr(base64_encode($bytes), '+/', '-_'), '='); }
function decode(string $text): string { return base64_decode(strtr($text, '-_', '+/')); }

function readSession(string $key): ?array {
    $parts = explode('.', $_COOKIE['session'] ?? '');
    if (count($parts) !== 5 || strlen($parts[4]) !== 22) return null;
    $text = openssl_decrypt(decode($parts[3]), 'aes-256-gcm', $key, OPENSSL_RAW_DATA, decode($parts[2]), decode($parts[4]), $parts[0]);
    $claims = $text === false ? null : json_decode($text, true);
    $isValid = $claims && $claims['aud'] === 'session' && $claims['exp'] > time()
        && is_string($claims['data']['name']) && is_int($claims['data']['visits']);
    return $isValid ? $claims['data'] : null;
}

function writeSession(string $key, array $data): void {
    [$header, $iv] = [encode(HEADER), random_bytes(12)];
    $claims = json_encode(['data' => $data, 'aud' => 'session', 'iat' => time(), 'exp' => time() + WEEK]);
    $text = openssl_encrypt($claims, 'aes-256-gcm', $key, OPENSSL_RAW_DATA, $iv, $tag, $header);
    $cookie = implode('.', [$header, '', encode($iv), encode($text), encode($tag)]);
    setrawcookie('session', $cookie, ['expires' => time() + WEEK, 'path' => '/', 'httponly' => true, 'samesite' => 'Lax']);
    header('Cache-Control: no-store');
    header('Vary: Cookie');
}

function page(string $name, ?int $age = null, bool $isBack = false): void {
    ?><h1>Hello, <?= htmlspecialchars($name) ?></h1><p><?= $age ?></p><?php if ($isBack): ?><p>Welcome back</p><?php endif;
}

function profile(): void {
    $key = hash_hkdf('sha256', SECRET, 32, 'typed-cgi-session-1');
    $visits = (readSession($key)['visits'] ?? 0) + 1;
    $name = $_REQUEST['name'] ?? null;
    $age = filter_var($_REQUEST['age'] ?? null, FILTER_VALIDATE_INT);
    if (!is_string($name) || $age === false) {
        http_response_code(400);
        return;
    }
    writeSession($key, ['name' => $name, 'visits' => $visits]);
    page($name, $age, $visits > 1);
}

$method = $_SERVER['REQUEST_METHOD'];
if ($method !== 'GET' && ($_SERVER['HTTP_SEC_FETCH_SITE'] ?? 'same-origin') !== 'same-origin') http_response_code(403);
else match ("$method " . ($_SERVER['PATH_INFO'] ?? '/')) {
    'GET /' => page('world'),
    'POST /profile' => profile(),
    default => http_response_code(404),
};
