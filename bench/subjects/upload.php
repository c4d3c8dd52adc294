<?php
echo move_uploaded_file($_FILES['file']['tmp_name'], getenv('TARGET')) ? 'saved' : 'failed';
